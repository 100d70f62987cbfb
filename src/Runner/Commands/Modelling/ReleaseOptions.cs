using System.CommandLine;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Commands.Modelling;

/// <summary>The options of <c>simulate</c> that stimulate a connection with binomial release.</summary>
internal sealed class ReleaseOptions
{
    private const int MostSites = 10_000;

    private readonly Option<string[]> stimuli = new("--stimuli")
    {
        Description = "Stimulate a connection at these times, such as 100ms,150ms. Each vesicle is one event of its synapse.",
        HelpName = "TIMES",
    };

    private readonly Option<string> synapse =
        new("--stimulated") { Description = "The synapse of that connection. Default: the first.", HelpName = "NAME" };
    private readonly Option<int?> sites =
        new("--sites") { Description = "Its release sites; 0 for no connection. Default: 8.", HelpName = "N" };
    private readonly QuantityOption probability =
        new("--release-probability", "Of a full site at the first stimulus. Default: 0.5.", Dimension.Fraction) { Minimum = 0 };
    private readonly QuantityOption recovery =
        new("--recovery", "Mean time for a site to refill. Default: 500ms.", Dimension.Time) { Positive = true };
    private readonly QuantityOption facilitation =
        new("--facilitation", "How long a stimulus raises the probability. Default: 0ms.", Dimension.Time) { Minimum = 0 };
    private readonly QuantityOption latency =
        new("--latency", "From a stimulus to release. Default: 1.5ms.", Dimension.Time) { Minimum = 0 };
    private readonly QuantityOption jitter = new("--jitter", "SD of that latency.", Dimension.Time) { Minimum = 0 };
    private readonly QuantityOption artefact = new("--artefact", "Height of an artefact at each stimulus.", Dimension.Voltage);

    public Option[] All => [stimuli, synapse, sites, probability, recovery, facilitation, latency, jitter, artefact];

    public static string TruthPathOf(string recording) => Path.ChangeExtension(recording, ".responses.truth.csv");

    /// <summary>A row per trial and stimulus, through the simulations of all currents.</summary>
    public static ResultTable Truth(Stimulation stimulation, IEnumerable<EvokedSimulation> simulations)
    {
        var rows = simulations
            .SelectMany(
                simulation => simulation.Quanta.Zip(simulation.AmplitudesMv, (quanta, mv) => (quanta, mv, simulation.QuantumMv)))
            .SelectMany((trial, index) => stimulation.StimuliMs.Select((timeMs, k) =>
                (Trial: index, Stimulus: k, TimeMs: timeMs, Quanta: trial.quanta[k], Mv: trial.mv[k], trial.QuantumMv)))
            .ToList();
        return new ResultTable("responses")
            .Add(new CountColumn("trial", rows.Select(row => row.Trial).ToArray()))
            .Add(new CountColumn("stimulus", rows.Select(row => row.Stimulus).ToArray()))
            .Add("time_s", "s", rows.Select(row => ResultTable.Seconds(row.TimeMs)).ToArray())
            .Add(new CountColumn("quanta", rows.Select(row => row.Quanta).ToArray()))
            .Add("amplitude_mV", "mV", rows.Select(row => Math.Round(row.Mv, 6) + 0).ToArray())
            .Add("quantal_amplitude_mV", "mV", rows.Select(row => Math.Round(Math.Abs(row.QuantumMv), 6)).ToArray());
    }

    public bool AreGiven(ParseResult arguments) => arguments.GetResult(stimuli) is { Implicit: false };

    /// <summary>Null without stimuli.</summary>
    public Stimulation? Read(ParseResult arguments, NeuronModel model, TimeGrid samples)
    {
        if (!AreGiven(arguments))
        {
            return All.FirstOrDefault(option => arguments.GetResult(option) is { Implicit: false }) is { } stray
                ? throw new SettingsException($"{stray.Name}: There are no stimuli. Add them, such as --stimuli 100ms,150ms.")
                : null;
        }

        var release = new ReleaseModel(
            arguments.GetValue(sites) ?? 8, arguments.GetValue(probability) ?? 0.5, arguments.GetValue(recovery) ?? 500,
            arguments.GetValue(facilitation) ?? 0);
        List<string> names = [.. model.Synapses.Select(each => each.Name)];
        int position = arguments.GetValue(synapse) is { } name ? names.IndexOf(name) : 0;
        string? problem = release.Sites is < 0 or > MostSites ? $"{sites.Name}: Give a number from 0 to {MostSites}."
            : release.Probability > 1 ? $"{probability.Name}: Give a value from 0 to 1."
            : position < 0 ? $"{synapse.Name}: The model has no such synapse. Choose from: {string.Join(", ", names)}."
            : null;
        var stimulation = new Stimulation(TimesMs(arguments, samples), release);
        return problem is not null ? throw new SettingsException(problem) : stimulation with
        {
            Synapse = position,
            LatencyMs = arguments.GetValue(latency) ?? stimulation.LatencyMs,
            JitterMs = arguments.GetValue(jitter) ?? 0,
            ArtefactMv = arguments.GetValue(artefact) ?? 0,
        };
    }

    private double[] TimesMs(ParseResult arguments, TimeGrid samples)
    {
        try
        {
            double[] timesMs =
                [.. arguments.GetValue(stimuli)!.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))
                .Select(text => Quantity.Parse(text, Dimension.Time))];
            return timesMs.Prepend(0).Zip(timesMs.Append(samples.EndMs)).All(pair => pair.First < pair.Second)
                ? timesMs
                : throw new SettingsException($"{stimuli.Name}: Give rising times, after 0 and before the end of --duration.");
        }
        catch (FormatException error)
        {
            throw new SettingsException($"{stimuli.Name}: {error.Message}");
        }
    }
}
