using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Events.Timing;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>Events on the trace, their mean, and their amplitudes and intervals beside their predictions.</summary>
internal static class EventFigures
{
    // Single events can be seen across a page in a stretch that holds this many.
    private const int ShownEvents = 40;
    private const int MostPoints = 8000;

    // Less than half an event rounds to none.
    private const double LeastShownCount = 0.5;

    // The two edges of a bar, and the gap before the next, in widths of a class from its middle.
    private static readonly double[] PlacesInClass = [-0.47, 0.47, 0.5];

    public static IEnumerable<Block> Blocks(EventsResult result)
    {
        if (result.Events is not { Psps.Count: > 0 } events)
        {
            yield break;
        }

        yield return new FigureRow(Trace(result, events));
        foreach (EventFamily family in events.Families.Where(family => family.Mean is not null))
        {
            yield return new FigureRow(Mean(family), Amplitudes(family, events), Intervals(family));
        }
    }

    private static Colour ColourOf(int sign) => sign > 0 ? Colour.Vermilion : Colour.Blue;

    private static string Id(string stem, EventFamily family) => $"{(family.Sign > 0 ? "epsp" : "ipsp")}-{stem}";

    private static Figure Trace(EventsResult result, EventAnalysis events)
    {
        int trial = events.Psps[0].Trial;
        Psp[] own = [.. events.Psps.TakeWhile(psp => psp.Trial == trial)];
        TimeGrid samples = result.Traces.Samples;
        Trial sweep = result.Traces.Trials.ElementAt(trial);
        int count = own.Length <= ShownEvents ? samples.Count
            : (int)((own[ShownEvents].TimeMs - samples.StartMs) / samples.StepMs);
        TimeGrid grid = samples with { Count = count };
        var timeline = new Timeline(result.Traces with { Samples = grid }, grid, MostPoints);
        float[] voltageMv = timeline.Thinning.Extremes<float>(sweep.VoltageMv.AsSpan(0, count));
        double[] positions = timeline.Positions;

        Series Marks(EventFamily family)
        {
            float[] marks = [.. positions.Select(_ => float.NaN)];
            foreach (Psp psp in own.Take(ShownEvents).Where(psp => psp.AmplitudeMv * family.Sign > 0))
            {
                int found = Array.BinarySearch(positions, timeline.Position(psp.TimeMs));
                int index = Math.Min(found < 0 ? ~found : found, marks.Length - 1);
                marks[index] = voltageMv[index];
            }

            return new($"{EventWording.Noun(family)} onset", Mark.Points, ColourOf(family.Sign), marks) { Width = 3 };
        }

        double msPerPosition = 1 / timeline.Position(1);
        Series[] series =
        [
            new("Vm", Mark.Line, Colour.Measured, voltageMv) { Width = 0.8 },
            Series.Of("Baseline", Mark.Line, Colour.Green,
                positions.Select(at => events.Baseline?.At(trial, at * msPerPosition) ?? double.NaN)),
            .. events.Families.Select(Marks),
        ];
        return timeline.Figure("events", "Events on the trace", new Axis("Vm", "mV"), series) with
        {
            X = timeline.Axis with { IsTime = false },
            Caption = Phrases.Paragraph(
                result.Traces.TrialCount > 1 ? $"Sweep {sweep.Id}." : null,
                events.Psps.Count > Math.Min(own.Length, ShownEvents)
                    ? $"The first {Math.Min(own.Length, ShownEvents)} of {Words.Count(events.Psps.Count, "event")}."
                    : null,
                events.Baseline is null ? null : "The baseline is the level without any event, seen or unseen."),
        };
    }

    private static Figure Mean(EventFamily family)
    {
        MeanEvent mean = family.Mean!;
        return new Figure(
            Id("mean", family), $"Mean {EventWording.Noun(family)}", new Axis("Time from onset", "ms"), new Axis("Vm", "mV"),
            [.. Enumerable.Range(0, mean.Times.Count).Select(bin => mean.Times[bin])],
            [
                Series.Of("Measured", Mark.Line, Colour.Measured, mean.MeasuredMv),
                Series.Of("Matched shapes", Mark.Dashed, Colour.Predicted, mean.FittedMv),
            ])
        {
            Caption = $"Of the {Words.Count(family.Found, "event")} found, each freed from its neighbours.",
        };
    }

    private static Figure Amplitudes(EventFamily family, EventAnalysis events)
    {
        var histogram = AmplitudeHistogram.Of(family, events);
        double widthMv = 2 * histogram.PeaksMv[0];
        IEnumerable<double> Bars(IEnumerable<double> counts) =>
            counts.SelectMany(count => PlacesInClass.Select(place => place < 0.5 ? count : double.NaN));
        IEnumerable<double> Steps(double[] counts) => counts.SelectMany(count => PlacesInClass.Select(_ => count));
        return new Figure(
            Id("amplitudes", family), $"{EventWording.Noun(family)} amplitudes",
            new Axis("Amplitude", "mV") { Range = (0, widthMv * histogram.PeaksMv.Length) },
            new Axis("Events", "") { IncludesZero = true },
            [.. histogram.PeaksMv.SelectMany(middleMv => PlacesInClass.Select(place => middleMv + place * widthMv))],
            [
                Series.Of("Found", Mark.Bars, Colour.Grey.Faded(0.55), Bars(histogram.Found)),
                Series.Of("Unseen", Mark.Band, Colour.SkyBlue.Faded(0.45), Bars(histogram.Found.Zip(
                    histogram.Unseen, (found, unseen) => unseen >= LeastShownCount ? found : double.NaN))) with
                {
                    Upper = Series.Singles(Bars(histogram.Found.Zip(
                        histogram.Unseen, (found, unseen) => unseen >= LeastShownCount ? found + unseen : double.NaN))),
                },
                Series.Of("Predicted found", Mark.Line, Colour.Predicted, Steps(histogram.Predicted)),
            ])
        {
            Caption = family.Limit is { } limit
                ? $"Known events were added to this trace: half came back at {EventWording.Millivolts(limit.HalfMv)}, "
                    + $"and 95% at {EventWording.Millivolts(limit.NearlyAllMv)}."
                : "",
        };
    }

    private static Figure? Intervals(EventFamily family) =>
        IntervalHistogram.Of(family.Trains, family.ResolutionMs) is { } histogram
        ? new Figure(
            Id("intervals", family), $"Intervals between {EventWording.Noun(family)}s",
            new Axis("Interval", "ms") { IsLogarithmic = true }, new Axis("Intervals", "") { IncludesZero = true },
            histogram.IntervalsMs,
            [
                Series.Of("Independent events", Mark.Band, Colour.Predicted.Faded(0.2), histogram.Low)
                    with { Upper = Series.Singles(histogram.High) },
                Series.Of("Independent events", Mark.Line, Colour.Predicted, histogram.Predicted),
                Series.Of("Measured", Mark.Points, Colour.Measured, histogram.Measured),
            ])
        {
            Caption = $"The band holds 95% of Poisson counts. Events under {Numbers.Time(family.ResolutionMs, 2)} apart may be "
                + "found as one, and are left out.",
        }
        : null;
}
