using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The statistics of Vm across sweeps, measured beside predicted.</summary>
internal sealed class CumulantFigures(CumulantsResult result, Analysis analysis, Timeline timeline)
{
    private const int ShapeWindows = 40;

    private readonly ShownCondition[] conditions = ShownCondition.Of(analysis.Ensemble);
    private readonly double[][][] measuredByCondition = [.. result.ByCondition.Select(condition => condition.ByOrder)];
    private readonly CompareResult? compared = analysis.Find<CompareResult>();

    private IReadOnlyList<double[][]>? Predicted => compared?.Predicted;

    private double NoiseMv2 => compared is { NoiseVarianceMv2: var noise } && double.IsFinite(noise) ? noise : 0;

    public Figure? Mean()
    {
        bool isOneTrace = analysis.Ensemble.TrialCount == 1;
        if (isOneTrace && Predicted is null)
        {
            return null;
        }

        float[] Mean(IReadOnlyList<double[][]>? series, ShownCondition condition) =>
            timeline.Thinning.Extremes<double>(Cumulant(series, condition.Index, 1));
        var series = conditions is [var only] ? Pair(Mean(measuredByCondition, only), Mean(Predicted, only)) :
        [
            .. conditions.Select(
                each => new Series(each.Label, Mark.Line, each.Colour.Faded(0.7), Mean(measuredByCondition, each))),
            .. conditions.Select(each =>
                new Series(
                    "Predicted", Mark.Dashed, Colour.Ink, Mean(Predicted, each)) { Member = each.Label, Width = 1 }),
        ];
        int currents = analysis.Ensemble.Conditions.Count;
        bool isCircular = Predicted is not null && analysis.Neuron.Synapses.Any(synapse => synapse.RateHz is null);
        string title = isOneTrace ? "Trace and predicted mean" : "Mean across sweeps";
        return timeline.Figure("mean", title, new Axis(isOneTrace ? "Vm" : "Mean Vm", "mV"), series) with
        {
            Caption = Phrases.Paragraph(
                currents > conditions.Length ? $"{conditions.Length} of the {currents} currents are drawn." : null,
                isCircular ? "The rate comes from this recording, so agreement here is no evidence for the model." : null),
        };
    }

    /// <summary>A figure per current, since noisy curves at the same level cannot be told apart.</summary>
    public IEnumerable<Figure> StandardDeviations()
    {
        string noise = Numbers.WithUnit(Numbers.Rounded(Math.Sqrt(NoiseMv2), 2), "mV");
        var axis = new Axis("SD of Vm", "mV") { IncludesZero = true };
        foreach (var (place, condition) in conditions.Index())
        {
            float[] Root(IReadOnlyList<double[][]>? series, double added) => Array.ConvertAll(
                timeline.Thinning.Extremes<double>(Cumulant(series, condition.Index, 2)),
                variance => float.IsNaN(variance) ? float.NaN : (float)Math.Sqrt(Math.Max(0, variance + added)));
            var series = Pair(Root(measuredByCondition, 0), Root(Predicted, NoiseMv2));
            var (id, title) = conditions.Length == 1
                ? ("sd", "Standard deviation across sweeps")
                : ($"sd-{place + 1}", $"Standard deviation at {condition.Label}");
            if (series[0].HasValues)
            {
                yield return timeline.Figure(id, title, axis, [.. Chance(condition.Index), .. series]) with
                {
                    IsWide = conditions.Length == 1,
                    Caption = place == 0 && series[1].HasValues && NoiseMv2 > 0
                        ? $"The prediction includes {noise} of recording noise and baseline variation."
                        : "",
                };
            }
        }
    }

    /// <summary>Only where masks make it vary. It explains the steps and gaps in the other curves.</summary>
    public Figure? SweepsInUse()
    {
        int[][] counts = [.. result.ByCondition.Select(condition => condition.Counts)];
        if (analysis.Ensemble.TrialCount == 1 || counts.All(condition => !condition.AsSpan().ContainsAnyExcept(condition[0])))
        {
            return null;
        }

        var series = conditions.Select(condition => new Series(
            conditions.Length == 1 ? "Sweeps" : condition.Label,
            Mark.Line,
            conditions.Length == 1 ? Colour.Measured : condition.Colour,
            timeline.Thinning.Extremes<float>(Array.ConvertAll(counts[condition.Index], count => (float)count))));
        var axis = new Axis("Sweeps", "") { IncludesZero = true, IsCount = true };
        return timeline.Figure("sweeps", "Sweeps left after masking", axis, series);
    }

    public Figure? Skewness() => Shape("skewness", "Skewness", 3);

    public Figure? Kurtosis() => Shape("kurtosis", "Excess kurtosis", 4);

    private Series[] Chance(int condition)
    {
        if (Cumulant(Predicted, condition, 2) is not { } variance)
        {
            return [];
        }

        int[] counts = result.ByCondition[condition].Counts;
        double[]? fourth = Cumulant(Predicted, condition, 4);
        float[] low = new float[variance.Length], high = new float[variance.Length];
        double noise = NoiseMv2;
        for (int index = 0; index < variance.Length; index++)
        {
            var range = ChanceRange.OfDeviation(variance[index] + noise, fourth?[index] ?? 0, counts[index]);
            (low[index], high[index]) = ((float)range.Low, (float)range.High);
        }

        return [timeline.Band<float>("95% range by chance", Colour.Predicted.Faded(0.13), low, high)];
    }

    private static Series[] Pair(float[] measured, float[] predicted) =>
    [
        new("Measured", Mark.Line, Colour.Measured.Faded(0.8), measured) { Width = 1.1 },
        new("Predicted", Mark.Line, Colour.Predicted, predicted),
    ];

    private Figure? Shape(string id, string title, int order)
    {
        if (Cumulant(measuredByCondition, 0, order) is not { } measured
            || Cumulant(measuredByCondition, 0, 2) is not { } variance)
        {
            return null;
        }

        var grid = analysis.Grid;
        int width = (grid.Count - 1) / ShapeWindows + 1;
        var windows = Enumerable.Range(0, (grid.Count - 1) / width + 1)
            .Select(window => (Start: window * width, End: Math.Min(grid.Count, (window + 1) * width)))
            .ToList();
        List<Series> series = [Series.Of("Measured", Mark.Points, Colour.Measured, Ratios(measured, variance, 0))];
        if (!series[0].HasValues)
        {
            return null;
        }

        if (Cumulant(Predicted, 0, order) is { } predicted)
        {
            var ratios = Ratios(predicted, Predicted![0][1], NoiseMv2);
            series.Add(Series.Of("Predicted", Mark.Line, Colour.Predicted, ratios));
        }

        string current = Numbers.WithUnit(Numbers.Stated(analysis.Ensemble.Conditions[0].MeanCurrentPa, 3), "pA");
        var times = windows.Select(window => (grid[window.Start] + grid[window.End - 1]) / 2);
        return timeline.Figure(id, title, new Axis(title, ""), times, series) with
        {
            Guides = [0],
            Caption = $"From cumulants averaged over {Numbers.Time(width * grid.StepMs, 2)}"
                + $"{(conditions.Length > 1 ? $", at {current}" : "")}. A Gaussian has\u00a00.",
        };

        IEnumerable<double> Ratios(double[] cumulant, double[] second, double noise) => windows.Select(window =>
            StandardisedCumulant.Of(
                order,
                cumulant.AsSpan(window.Start..window.End),
                second.AsSpan(window.Start..window.End),
                noise,
                measured.AsSpan(window.Start..window.End)));
    }

    private static double[]? Cumulant(IReadOnlyList<double[][]>? series, int condition, int order) =>
        series?.ElementAtOrDefault(condition)?.ElementAtOrDefault(order - 1);
}
