using System.Numerics;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The sweeps as they were analysed, and what cleaning took out of them.</summary>
internal static class TraceFigure
{
    private const int MostTraces = 20;
    private const int MostPointsPerTrace = 30_000;
    private const int MostShadedSpans = 400;

    /// <param name="ensemble">The sweeps.</param>
    /// <param name="spans">What was masked in them.</param>
    /// <param name="conditions">The currents to draw sweeps of.</param>
    /// <param name="valueBudget">How many numbers the figure may hold in all.</param>
    public static Figure Of(Ensemble ensemble, IReadOnlyList<MaskedSpan> spans, ShownCondition[] conditions, int valueBudget)
    {
        var shown = conditions
            .SelectMany(condition => ShownCondition
                .Spread(ensemble.Conditions[condition.Index].Trials, MostTraces / conditions.Length)
                .Select(trial => (Trial: trial, Condition: condition)))
            .ToList();
        var masks = spans.ToLookup(mask => mask.TrialId);
        var masked = shown.Select(trace => trace.Trial.Id).Where(masks.Contains).ToList();
        bool showsAll = shown.Count == ensemble.TrialCount;
        int arrays = 1 + shown.Count + masked.Count + (showsAll ? 0 : 2);
        var timeline = new Timeline(ensemble, ensemble.Samples, Math.Min(MostPointsPerTrace, valueBudget / arrays));

        List<Series> series = showsAll ? [] : [Envelope(ensemble, timeline.Thinning)];

        // Among equals the first sweep is drawn last, so that one can be followed by eye.
        foreach (var (trial, condition) in conditions.Length > 1 ? shown : Enumerable.Reverse(shown))
        {
            var (label, colour) = conditions.Length > 1 ? (condition.Label, condition.Colour.Faded(0.6))
                : shown.Count == 1 ? ("Recorded", Colour.Measured)
                : trial == shown[0].Trial ? ("First sweep", Colour.Blue)
                : ("Other sweeps", Colour.Grey.Faded(shown.Count > 8 ? 0.45 : 0.8));
            series.Add(Trace(label, colour, trial.Id, timeline.Thinning.Extremes<float>(trial.VoltageMv)));
        }

        var maskColour = conditions.Length > 1 ? Colour.Ink : Colour.Vermilion;
        series.AddRange(masked.Select(id => Trace("Masked", maskColour, id, Removed(masks[id], timeline.Thinning))));
        var shaded = Shading(spans, timeline);
        return timeline.Figure("traces", "Membrane potential", new Axis("Vm", "mV"), series) with
        {
            Shaded = shaded,
            Caption = Phrases.Paragraph(
                showsAll ? null : $"{shown.Count} of the {Words.Count(ensemble.TrialCount, "sweep")} are drawn.",
                shaded.Count == 0 ? null : $"Tinted where any sweep is masked ({Reasons(spans)}).",
                timeline.ThinningNote),
        };
    }

    private static Series Trace(string label, Colour colour, string id, float[] values) =>
        new(label, Mark.Line, colour, values) { Width = 0.8, Member = id };

    private static string Reasons(IReadOnlyList<MaskedSpan> masks) =>
        string.Join(", ", masks.CountBy(mask => mask.Reason).Select(reason => $"{reason.Key}: {reason.Value}"));

    // A peak in a sweep that is not drawn must still show.
    private static Series Envelope(Ensemble ensemble, Thinning thinning)
    {
        const int block = 4096;
        float[] lower = thinning.Gaps(), upper = thinning.Gaps(), low = new float[block], high = new float[block];
        for (int start = 0; start < ensemble.Samples.Count; start += block)
        {
            int length = Math.Min(block, ensemble.Samples.Count - start);
            Array.Fill(low, float.PositiveInfinity);
            Array.Fill(high, float.NegativeInfinity);
            foreach (var trial in ensemble.Trials)
            {
                Widen(low, high, trial.VoltageMv.AsSpan(start, length));
            }

            thinning.Merge<float>(low.AsSpan(0, length), start, lower);
            thinning.Merge<float>(high.AsSpan(0, length), start, upper);
        }

        return new Series("Range of all sweeps", Mark.Band, Colour.Grey.Faded(0.18), thinning.Level(lower, float.Min))
        {
            Upper = thinning.Level(upper, float.Max),
        };
    }

    // No comparison with NaN holds, so masked samples change nothing.
    private static void Widen(Span<float> low, Span<float> high, ReadOnlySpan<float> samples)
    {
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(samples);
        var lows = MemoryMarshal.Cast<float, Vector<float>>(low);
        var highs = MemoryMarshal.Cast<float, Vector<float>>(high);
        for (int index = 0; index < vectors.Length; index++)
        {
            var next = vectors[index];
            lows[index] = Vector.ConditionalSelect(Vector.LessThan(next, lows[index]), next, lows[index]);
            highs[index] = Vector.ConditionalSelect(Vector.GreaterThan(next, highs[index]), next, highs[index]);
        }

        for (int index = vectors.Length * Vector<float>.Count; index < samples.Length; index++)
        {
            low[index] = float.MinNumber(low[index], samples[index]);
            high[index] = float.MaxNumber(high[index], samples[index]);
        }
    }

    private static float[] Removed(IEnumerable<MaskedSpan> masks, Thinning thinning)
    {
        float[] points = thinning.Gaps();
        foreach (var mask in masks)
        {
            thinning.Merge<float>(mask.RemovedMv, mask.FirstSample, points);
        }

        return points;
    }

    private static List<(double Start, double End)> Shading(IReadOnlyList<MaskedSpan> masks, Timeline timeline)
    {
        int smallestGap = masks.Count > MostShadedSpans ? timeline.Grid.Count / MostShadedSpans : 0;
        List<(int First, int End)> spans = [];
        foreach (var mask in masks.OrderBy(mask => mask.FirstSample))
        {
            int end = mask.FirstSample + mask.RemovedMv.Length;
            if (spans.Count > 0 && mask.FirstSample <= spans[^1].End + smallestGap)
            {
                spans[^1] = (spans[^1].First, Math.Max(spans[^1].End, end));
            }
            else
            {
                spans.Add((mask.FirstSample, end));
            }
        }

        return spans.ConvertAll(
            span => (timeline.Position(timeline.Grid[span.First]), timeline.Position(timeline.Grid[span.End])));
    }
}
