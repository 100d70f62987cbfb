using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Presenters;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests;

/// <summary>Results made from simple formulas, so that a test knows what must be written without running the stages.</summary>
internal static class Sample
{
    public static Provenance Provenance { get; } = new("day1/cell.h5", "xxh128:0123", "1.2.3")
    {
        Labels = new Dictionary<string, string> { ["animal"] = "m1" },
        Settings = new JsonObject { ["seed"] = 7, ["stages"] = new JsonArray("clean", "cumulants") },
    };

    public static double MeanMv(double timeMs) => -55 + 4 * Math.Sin(timeMs / 40);

    public static double RateHz(double timeMs) => 500 + 300 * Math.Sin(timeMs / 40);

    /// <summary>Traces at 10 kHz that no stage has touched.</summary>
    public static Analysis Bare(int trials = 4, int samples = 3000, int currents = 1, params string[] synapses)
    {
        synapses = synapses.Length > 0 ? synapses : ["excitatory"];
        var grid = new TimeGrid(0, 0.1, samples);
        var random = new Random(1);
        float[] mean = Array.ConvertAll(Over(grid, MeanMv), value => (float)value);
        var conditions = Enumerable.Range(0, currents).Select(condition => new Condition(
            [50f * condition],
            [.. Enumerable.Range(0, trials).Select(
                trial => new Trial($"v{condition * trials + trial}", Trace(mean, 5 * condition, random)))]));
        OrderedDictionary<string, Parameter> parameters = new()
        {
            [ParameterKey.TimeConstant] = new(20, "ms", Origin.Given),
            [ParameterKey.RestingPotential] = new(-60, "mV", Origin.Assumed),
        };
        foreach (string name in synapses)
        {
            parameters[ParameterKey.QuantalConductance(name)] = new(4, "nS", Origin.Given);
            parameters[ParameterKey.Decay(name)] = new(2.5, "ms", Origin.Given);
        }

        return new Analysis(
            new RecordingSource(["/data/day1/cell.h5"], "HDF5", "/vm", 10_000),
            new Ensemble(grid, [.. conditions]),
            Stride: 1,
            new ModelEstimate(
                new NeuronModel(
                    new Membrane(20, -60, 10), [.. synapses.Select(name => new Synapse(name, 0, Kernel.Alpha(2.5), 4))]),
                parameters))
        {
            Kind = trials * currents > 1 ? RecordingKind.Repeats : RecordingKind.Spontaneous,
            KindReason = "It was made so.",
        };
    }

    /// <summary>With the results of every stage.</summary>
    public static Analysis Full(int trials = 4, int samples = 3000, int currents = 1, params string[] synapses)
    {
        var analysis = Bare(trials, samples, currents, synapses);
        var grid = analysis.Grid;
        int[] Counts() => [.. Enumerable.Repeat(trials, samples)];
        var measured = Enumerable.Range(0, currents)
            .Select(condition => new KStatistics(Counts(), Cumulants(grid, condition, trials > 1 ? 1.1 : double.NaN)));
        QualityCheck[] quality =
            [new("noise", "Noise", 0.21, 0.5, "mV"), new("drift", "Drift", 7, 5, "mV"), new("hum", "Hum", null, 1, "mV")];
        string size = ParameterKey.QuantalConductance(analysis.Neuron.Synapses[0].Name);
        return analysis.With(size, new(4.123, "nS", Origin.Fitted) { Low = 3.9, High = 4.4 }) with
        {
            Results =
            [
                new CleanResult(analysis.Ensemble, quality, [], []),
                new CumulantsResult([.. measured]),
                Fit(),
                Input(analysis),
                new SensitivityResult([new(ParameterKey.TimeConstant, "10%", size, "nS", 4.1, 3.7, double.NaN)]),
                Compared(grid, trials, currents),
            ],
            Comparison = new Comparison(Verdict.Consistent, 0.43, "No statistic departs.", "Statistics were compared.")
            {
                Tests = [new("variance", 0.2, 10, 20, 1.4, "The variance is 10% high.")],
                Residuals = [new("variance", [grid.EndMs / 4, grid.EndMs / 2], [1.4, -0.3])],
            },
            Diagnostics = [new("drift", Severity.Warning, "The baseline drifts."), new("aside", Severity.Note, "It is warm.")],
            CleaningSteps = ["Spikes were masked."],
        };
    }

    public static Report Report(this Analysis analysis) => new(analysis, PresenterCatalog.All);

    public static T Get<T>(this Analysis analysis)
        where T : class => analysis.Find<T>()!;

    public static Analysis With(this Analysis analysis, string key, Parameter parameter) =>
        analysis with { Model = analysis.Model.With(new() { Parameters = { [key] = parameter } }) };

    /// <summary>The result takes the place of any of its type.</summary>
    public static Analysis With(this Analysis analysis, object result) =>
        analysis with { Results = [.. analysis.Results, result] };

    public static Analysis Without<T>(this Analysis analysis) =>
        analysis with { Results = [.. analysis.Results.Where(result => result is not T)] };

    /// <summary>Replaces 2 ms of a trial with NaN, as if a spike to 30 mV had stood there.</summary>
    public static Analysis MaskSpike(Analysis analysis, Trial trial, int firstSample)
    {
        float[] removed = [.. Enumerable.Range(0, 20).Select(index => 30f - 8 * Math.Abs(index - 10))];
        trial.VoltageMv.AsSpan(firstSample, removed.Length).Fill(float.NaN);
        var times = analysis.Ensemble.Samples;
        return analysis.With(new CleanResult(
            analysis.Ensemble,
            analysis.Find<CleanResult>()?.Quality ?? [],
            [new MaskedSpan(trial.Id, firstSample, removed, "spike")],
            [new SpikeTime(trial.Id, times[firstSample + 10], times[firstSample])]));
    }

    /// <summary>Every seventh recording has failed. The quantal conductance falls down the list.</summary>
    public static SummaryRow[] Rows(int count) =>
    [
        .. Enumerable.Range(1, count).Select(number => new SummaryRow($"cell{number}.abf", $"cell{number}-0a1b")
        {
            Labels = [new("animal", $"m{number % 12}"), new("condition", number % 2 == 0 ? "control" : "drug")],
        }).Select((row, index) => index % 7 == 6 ? row with { Failure = new("The unit is not stated.", "Set unit.") } : row with
        {
            Verdict = index % 3 == 0 ? Verdict.Inconsistent : Verdict.Consistent,
            PValue = index % 3 == 0 ? 1e-7 : 0.4,
            Trials = 10,
            Warnings = index % 2,
            Parameters =
            [
                new(ParameterKey.TimeConstant, new(20, "ms", Origin.Given)),
                new("excitatory.quantal_conductance",
                    new(count - index, "nS", Origin.Fitted) { Low = count - index - 1, High = count - index + 1 }),
            ],
        }),
    ];

    private static double[] Over(TimeGrid grid, Func<double, double> valueAt) =>
        [.. Enumerable.Range(0, grid.Count).Select(index => valueAt(grid[index]))];

    private static double[] Scaled(double[] values, double factor) => Array.ConvertAll(values, value => value * factor);

    private static float[] Trace(float[] mean, float offset, Random random)
    {
        float wander = 0;
        return Array.ConvertAll(mean, value => value + offset + (wander = 0.99f * wander + random.NextSingle() - 0.5f));
    }

    private static double[][] Cumulants(TimeGrid grid, int condition, double scale) =>
        [Over(grid, time => MeanMv(time) + 5 * condition), Over(grid, _ => 4 * scale), Over(grid, _ => 2 * scale),
            Over(grid, _ => scale)];

    private static InputResult Input(Analysis analysis)
    {
        double[] rate = Over(analysis.Grid, RateHz), conductance = Scaled(rate, 0.01);
        var curve = new Curve(analysis.Grid, conductance);
        var search = new BandwidthSearch(CrossValidation.Trials, [1, 2, 4, 8, 16, 32], [9, 7, 6, 5.5, 6.5, 12]);
        var recovery = new InputRecovery(analysis.Ensemble, 1, analysis.Neuron, InversionMethod.Midpoint, [])
        {
            Smoothed = [new SmoothedConductance(curve, [], 8, search)],
            Rates = [new PresynapticRate(new BandedCurve(curve, curve), DeconvolutionMethod.Paper, 0)],
        };
        return new InputResult(recovery,
        [
            .. analysis.Neuron.Synapses.Select(synapse => new SynapticInput(synapse.Name, Scaled(conductance, 1.01))
            {
                ConductanceNs = conductance,
                ConductanceBand = new Band(Scaled(conductance, 0.9), Scaled(conductance, 1.1)),
                RateHz = rate,
                RateBand = new Band(Scaled(rate, 0.8), Scaled(rate, 1.2)),
            }),
        ]);
    }

    private static FitResult Fit()
    {
        double[] frequencies = Over(new TimeGrid(0, 1, 30), step => 2 * Math.Pow(1.25, step));
        double[] power = Array.ConvertAll(frequencies, frequency => 0.1 / (1 + frequency * frequency / 4000));
        return new FitResult(null, "The size was fitted.", Converged: true)
        {
            Spectrum = new FittedSpectrum(frequencies, Scaled(power, 1.1), power, Scaled(power, 0)),
            KernelRanking = [new(KernelShape.Alpha, 0, 4.1, 2.5, null), new(KernelShape.Exponential, 55, 2, 5, null)],
        };
    }

    private static CompareResult Compared(TimeGrid grid, int trials, int currents)
    {
        double[] lags = Over(new TimeGrid(0, 1, 60), lag => lag), decay = Array.ConvertAll(lags, lag => Math.Exp(-lag / 15));
        double[] voltages = Over(new TimeGrid(-61, 1, 13), voltage => voltage);
        double[] bell = Array.ConvertAll(voltages, voltage => 0.2 * Math.Exp(-Math.Pow(voltage + 55, 2) / 8));
        double? time = trials > 1 ? 30 : null;
        return new CompareResult
        {
            Predicted = [.. Enumerable.Range(0, currents).Select(condition => Cumulants(grid, condition, 1))],
            NoiseVarianceMv2 = 0.41,
            Stationary = trials * currents > 1 ? null : new StationaryReport(
                [new(1, -55, -55.2, -54.8, -55), new(2, 4.4, 4, 4.8, 4.41)],
                0.3, [grid.EndMs / 4, grid.EndMs * 0.75], [-55.1, -54.9], [2, 2.2]),
            Autocorrelations = [new(time, lags, Scaled(decay, 0.95), decay)],
            Densities = [new(time, voltages, Scaled(bell, 1.05), bell, Scaled(bell, 0.98), Scaled(bell, 0.96))],
        };
    }
}
