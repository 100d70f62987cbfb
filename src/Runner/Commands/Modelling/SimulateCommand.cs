using System.CommandLine;
using System.Globalization;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Settings;
using static System.FormattableString;

namespace RecordingPipeline.Runner.Commands.Modelling;

internal sealed class SimulateCommand : ModelCommand
{
    private const int MostTruthRows = 1_000_000;
    private const double MostSamples = 2e9;

    private readonly QuantityOption sampleRate = new("--sample-rate", "Default: 10kHz.", Dimension.Frequency) { Positive = true };
    private readonly Option<int?> trials =
        new("--trials") { Description = "Trials at each current. Default: 10.", HelpName = "N" };
    private readonly Option<long> seed =
        new("--seed") { Description = "The same seed gives the same file. Default: 0.", HelpName = "S" };

    private readonly Option<string[]> currents = new("--current")
    {
        Description = "Steady currents, such as -100pA,0pA,100pA, for a model that has no current of its own.",
        HelpName = "CURRENTS",
    };

    private readonly QuantityOption noise =
        new("--noise", "SD of the recording noise after its filter.", Dimension.Voltage) { Minimum = 0 };
    private readonly QuantityOption cutoff =
        new("--noise-cutoff", "-3 dB point of that filter. Default: a fifth of the sample rate.", Dimension.Frequency);
    private readonly QuantityOption hum = new("--hum", "Amplitude of mains hum.", Dimension.Voltage) { Minimum = 0 };
    private readonly QuantityOption humFrequency =
        new("--hum-frequency", "Default: 50Hz.", Dimension.Frequency) { Positive = true };
    private readonly QuantityOption drift =
        new("--drift", "Steady drift, from the first trial's start to the last one's end.", Dimension.Voltage);
    private readonly QuantityOption baseline =
        new("--baseline-spread", "SD of an offset drawn for each trial.", Dimension.Voltage) { Minimum = 0 };
    private readonly QuantityOption spikes =
        new("--spikes", "Rate of action potentials added at random times.", Dimension.Frequency) { Minimum = 0 };
    private readonly QuantityOption gain =
        new("--gain-spread", "Break the model: SD of a factor on each trial's rates.", Dimension.Fraction) { Minimum = 0 };
    private readonly QuantityOption burstSize =
        new("--burst-size", "Break the model: mean number of events in a burst.", Dimension.None) { Minimum = 1 };
    private readonly QuantityOption burstInterval =
        new("--burst-interval", "Time between a burst's events. Default: 4ms.", Dimension.Time) { Minimum = 0 };

    private readonly ReleaseOptions release = new();

    public SimulateCommand()
        : base("simulate", "Simulate recordings of a model, and write the true rates beside them.",
            "The recording, .h5 or .arrow. The rates go to a file of the same name that ends in .truth.csv.")
    {
        Option[] options = [sampleRate, trials, seed, currents, noise, cutoff, hum, humFrequency, drift, baseline, spikes, gain,
            burstSize, burstInterval, .. release.All];
        Array.ForEach(options, Add);
    }

    protected override ExitStatus Run(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        string path = PathOf(arguments, Output, ".h5", ".hdf5", ".arrow", ".feather")!;
        string truthPath = Path.ChangeExtension(path, ".truth.csv");
        string? responsesPath = release.AreGiven(arguments) ? ReleaseOptions.TruthPathOf(path) : null;
        NeuronModel model = LoadModel(arguments, terminal, path, truthPath, responsesPath);
        Waveform[] currentsPa = CurrentsOf(arguments, model);
        double rateHz = arguments.GetValue(sampleRate) ?? 10_000;
        double count = Math.Round(arguments.GetValue(Duration)!.Value * rateHz / 1000);
        int each = arguments.GetValue(trials) ?? 10;
        if (each < 1 || count < 2 || count * each * currentsPa.Length > MostSamples)
        {
            throw new SettingsException(Invariant($"That is {(long)each * currentsPa.Length} trials of {count:F0} samples. ")
                + "Ask for at least one trial of two samples, and at most 2 billion samples in all.");
        }

        var samples = new TimeGrid(0, 1000 / rateHz, (int)count);
        SimulationOptions options = OptionsOf(arguments, count * each * currentsPa.Length / rateHz);
        CheckUsage(options.Validate);
        Stimulation? stimulation = release.Read(arguments, model, samples);
        List<Sweep> sweeps = [];
        List<EvokedSimulation> evoked = [];
        foreach (Waveform currentPa in currentsPa)
        {
            float[]? stored = currentsPa.Length == 1 && currentPa.IsZero ? null : Sample(currentPa, samples);
            SimulationOptions next = options with { FirstTrial = sweeps.Count };
            NeuronModel held = model with { CurrentPa = currentPa };
            if (stimulation is not null)
            {
                evoked.Add(ReleaseSimulator.Run(held, stimulation, samples, each, next, cancellation));
            }

            foreach (float[] trace in evoked.LastOrDefault()?.VoltageMv ?? Simulator.Run(held, samples, each, next, cancellation))
            {
                string id = sweeps.Count.ToString(CultureInfo.InvariantCulture);
                sweeps.Add(new Sweep(id, trace) { CurrentPa = stored, StimulusTimesMs = stimulation?.StimuliMs });
            }
        }

        RecordingWriter.Write(path, new Recording(path, "simulation", "vm", rateHz, sweeps), new Dictionary<string, string>
        {
            ["description"] = "Simulated by vmpipe; not a recording of a cell.",
            ["seed"] = options.Seed.ToString(CultureInfo.InvariantCulture),
        });
        terminal.Output.WriteLine($"Wrote {path}.");
        Write(Truth(model, samples), truthPath, terminal);
        if (stimulation is not null)
        {
            Write(ReleaseOptions.Truth(stimulation, evoked), responsesPath!, terminal);
        }

        return ExitStatus.Done;
    }

    private static float[] Sample(Waveform currentPa, TimeGrid samples) =>
        [.. Enumerable.Range(0, currentPa.IsConstant ? 1 : samples.Count).Select(sample => (float)currentPa.At(samples[sample]))];

    /// <summary>The rates, shared events included, at the samples or at every so many in a long recording.</summary>
    private static ResultTable Truth(NeuronModel model, TimeGrid samples)
    {
        int stride = (samples.Count - 1) / MostTruthRows + 1;
        var times = new TimeGrid(0, stride * samples.StepMs, (samples.Count - 1) / stride + 1);
        IEnumerable<(string Name, Waveform[] RatesHz)> columns =
        [
            .. model.Synapses.Select(synapse => (synapse.Name, model.RatesHzOf(synapse))),
            .. model.SharedInputs.Select((shared, index) => ($"shared_input.{index}", new[] { shared.RateHz })),
        ];
        return columns.Aggregate(new ResultTable("truth").AddTime(times), (table, column) => table.Add(new ComputedColumn(
            $"{column.Name}_rate_Hz", "Hz", times.Count, row => Math.Round(column.RatesHz.Sum(rate => rate.At(times[row])), 6))));
    }

    private Waveform[] CurrentsOf(ParseResult arguments, NeuronModel model)
    {
        string[] given =
            [.. (arguments.GetValue(currents) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))];
        try
        {
            return given.Length == 0 ? [model.CurrentPa]
                : model.CurrentPa.IsZero ? [.. given.Select(text => Waveform.Constant(Quantity.Parse(text, Dimension.Current)))]
                : throw new SettingsException("--current: The model has a current of its own. Remove one of the two.");
        }
        catch (FormatException error)
        {
            throw new SettingsException($"--current: {error.Message}");
        }
    }

    private SimulationOptions OptionsOf(ParseResult arguments, double wholeSeconds)
    {
        var defaults = new SimulationOptions();
        return new SimulationOptions
        {
            Seed = arguments.GetValue(seed),
            Start = StartOf(arguments),
            GainSpread = arguments.GetValue(gain) ?? 0,
            BurstSize = arguments.GetValue(burstSize) ?? defaults.BurstSize,
            BurstIntervalMs = arguments.GetValue(burstInterval) ?? defaults.BurstIntervalMs,
            Rig = new Rig
            {
                NoiseMv = arguments.GetValue(noise) ?? 0,
                NoiseCutoffHz = arguments.GetValue(cutoff),
                HumMv = arguments.GetValue(hum) ?? 0,
                HumFrequencyHz = arguments.GetValue(humFrequency) ?? defaults.Rig.HumFrequencyHz,
                DriftMvPerS = arguments.GetValue(drift) / wholeSeconds ?? 0,
                BaselineSpreadMv = arguments.GetValue(baseline) ?? 0,
                SpikeRateHz = arguments.GetValue(spikes) ?? 0,
            },
        };
    }
}
