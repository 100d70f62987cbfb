using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Reports.Figures;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The figures of evoked responses. Those of a train show the commonest protocol.</summary>
internal sealed class ResponseFigures(Connection connection)
{
    private const int MostTraces = 10, MostPointsPerTrace = 2500, MostDots = 380;
    private const double BeforeMs = 30, AfterMs = 120;

    private readonly ProtocolSummary main = connection.Protocols[0];
    private readonly int sign = connection.Responses.Sign;

    private Axis Amplitude => new($"{ResponseWording.NameOf(connection)} amplitude", "mV") { IncludesZero = true };

    public Figure Train()
    {
        double[] stimuliMs = main.Protocol.StimuliMs;
        double spanMs = BeforeMs + stimuliMs[^1] - stimuliMs[0] + AfterMs;
        double stepMs = Math.Max(spanMs / MostPointsPerTrace, connection.Trials.Samples.StepMs);
        var times = new TimeGrid(-BeforeMs, stepMs, (int)(spanMs / stepMs));
        double[][] traces = [.. main.Protocol.Members.Select(member => connection.TraceOf(member, times))];
        double[] mean = [.. Enumerable.Range(0, times.Count).Select(index => Robust.Mean(traces.Select(trace => trace[index])))];
        double tickMv = Robust.Quantile(traces.SelectMany(trace => trace), sign > 0 ? 0.002 : 0.998);
        HashSet<int> stimulated = [.. stimuliMs.Select(time => (int)Math.Round((time - stimuliMs[0] + BeforeMs) / stepMs))];
        return new Figure(
            "evoked-train", "The train", new Axis("Time from the first stimulus", "ms"), new Axis("Vm from baseline", "mV"),
            [.. Enumerable.Range(0, times.Count).Select(index => times[index])],
            [
                .. Spread(traces, MostTraces)
                    .Select(trace => Series.Of("Single trials", Mark.Line, Colour.Grey.Faded(0.45), trace) with { Width = 0.7 }),
                Series.Of($"Mean of {traces.Length}", Mark.Line, Colour.Blue, mean) with { Width = 2 },
                Dots("Stimuli", Colour.Predicted, mean.Select((_, i) => stimulated.Contains(i) ? tickMv : double.NaN)),
            ])
        {
            IsWide = true,
        };
    }

    public Figure ByStimulus(QuantalAnalysis? release)
    {
        // Each stimulus takes a run of positions: its trials, its mean, and the model's.
        int[] members = Spread(main.Protocol.Members, Math.Max(MostDots / main.Stimuli.Length - 1, 0));
        Bounded none = Bounded.Unknown;
        List<(double X, double Trial, Bounded Mean, double Model)> points = [];
        foreach ((int k, StimulusSummary stimulus) in main.Stimuli.Index())
        {
            points.AddRange(members.Select((member, i) =>
                (k + 0.62 + 0.26 * i / members.Length, connection.Trains[member].AmplitudesMv[k], none, double.NaN)));
            points.Add((k + 1, double.NaN, stimulus.Amplitude.MeanMv, double.NaN));
            points.Add((k + 1.16, double.NaN, none, release?.Stimuli[k].PredictedMeanMv ?? double.NaN));
        }

        const string Label = "Mean, 95% interval";
        var x = new Axis("Stimulus", "") { IsCount = true, Range = (0.4, main.Stimuli.Length + 0.5) };
        return new Figure(
            "evoked-amplitudes", "Amplitude at each stimulus", x, Amplitude, [.. points.Select(point => point.X)],
            [
                Dots("Single trials", Colour.Grey.Faded(0.5), points.Select(point => sign * point.Trial), radius: 1.6),
                Intervals(Label, points.Select(point => point.Mean.Map(mv => sign * mv))),
                Dots(Label, Colour.Measured, points.Select(point => sign * point.Mean.Value)),
                Dots("Release model", Colour.Predicted, points.Select(point => sign * point.Model)),
            ])
        {
            Guides = [0],
        };
    }

    public Figure OverTrials() => new(
        "evoked-over-trials", "Amplitude over the recording", new Axis("Train", "") { IsCount = true }, Amplitude,
        [.. connection.Trains.Select((_, index) => index + 1.0)],
        [
            Dots("First response", Colour.Measured, connection.Trains.Select(train => sign * train.AmplitudesMv[0])),
            Series.Of("Mean of the train", Mark.Line, Colour.Blue, connection.Trains.Select(train =>
                train.AmplitudesMv.Length > 1 ? sign * Robust.Mean(train.AmplitudesMv) : double.NaN)),
        ])
    {
        Guides = [0],
    };

    /// <summary>Null unless the first interval was varied.</summary>
    public Figure? PairedPulse()
    {
        (double IntervalMs, Bounded Ratio)[] pairs = [.. connection.Protocols
            .Where(summary => connection.IsConnected && summary.Plasticity.PairedPulse is { IsClosed: true })
            .Select(summary =>
                (Math.Round(summary.Stimuli[1].TimeMs - summary.Stimuli[0].TimeMs), summary.Plasticity.PairedPulse!.Value))
            .DistinctBy(pair => pair.Item1).OrderBy(pair => pair.Item1)];
        const string Label = "Ratio, 95% interval";
        return pairs.Length < 2 ? null : new Figure(
            "evoked-paired-pulse", "Paired-pulse ratio", new Axis("Interval", "ms") { IncludesZero = true },
            new Axis("Second over first", "") { IncludesZero = true }, [.. pairs.Select(pair => pair.IntervalMs)],
            [
                Intervals(Label, pairs.Select(pair => pair.Ratio)),
                Dots(Label, Colour.Measured, pairs.Select(pair => pair.Ratio.Value)),
            ])
        {
            Guides = [1],
        };
    }

    public static Series Dots(string label, Colour colour, IEnumerable<double> values, double radius = 3.2) =>
        Series.Of(label, Mark.Points, colour, values) with { Width = radius };

    public static Series Intervals(string label, IEnumerable<Bounded> values) =>
        Series.Of(label, Mark.Intervals, Colour.Measured, values.Select(value => value.Low)) with
        {
            Upper = Series.Singles(values.Select(value => value.High)),
        };

    private static T[] Spread<T>(T[] all, int most) =>
        all.Length <= most ? all : [.. Enumerable.Range(0, most).Select(index => all[index * all.Length / most])];
}
