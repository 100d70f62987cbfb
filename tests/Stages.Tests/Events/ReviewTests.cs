using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Tests.Pipeline;

namespace RecordingPipeline.Stages.Tests.Events;

/// <summary>On 6 s of noise with five EPSPs of 2 to 3 mV a second, and small events that a high threshold misses.</summary>
public sealed class ReviewTests : IDisposable
{
    private const string Heading = "recording,sweep,time_s,action,type\n";
    private const int Large = 29;

    private static readonly int[] SmallMs = [703, 1311, 1917, 3106, 3714, 4329];

    private static readonly Lazy<Analysis> Unreviewed = new(() => Analyse([]));

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Rejected_events_leave_the_table_and_both_rates()
    {
        Analysis reviewed = Review(Heading + "day1/cell.h5,0,0.2003,reject,EPSP\ncell.h5,,0.4,reject,\n,0,0.6,Reject,epsp\n");

        Assert.Equal(Large, Psps(Unreviewed.Value).Count);
        Assert.Equal(Psps(Unreviewed.Value).Skip(3), Psps(reviewed));
        Assert.Equal((Large - 3.0) / Large, Change(reviewed, "detected_rate"), 1e-9);
        Assert.Equal((Large - 3.0) / Large, Change(reviewed, "rate"), 0.03);
        Assert.Contains("3 rejected and 0 added", reviewed.CleaningSteps[^2] + reviewed.CleaningSteps[^1]);
        Assert.DoesNotContain(reviewed.Diagnostics, diagnostic => diagnostic.Code.StartsWith("review", StringComparison.Ordinal));
    }

    [Fact]
    public void An_added_event_gets_its_onset_and_amplitude_from_the_trace()
    {
        Analysis reviewed = Review(
            Heading + string.Concat(SmallMs.Select(ms => $"cell.h5,0,{ms + 1}e-3,add,EPSP\n")) + "cell.h5,0,2.499,add,IPSP\n");

        Psp Near(double timeMs) => Assert.Single(Psps(reviewed), psp => Math.Abs(psp.TimeMs - timeMs) < 1.5);
        Assert.Equal(0.35, SmallMs.Average(ms => Near(ms).AmplitudeMv), 0.035);
        Assert.Equal(-0.35, Near(2500).AmplitudeMv, 0.1);
        Assert.Equal((Large + 6.0) / Large, Change(reviewed, "detected_rate"), 1e-9);
        Assert.InRange(Change(reviewed, "rate"), 1.001, (Large + 6.001) / Large);
        Assert.InRange(Change(reviewed, "event_amplitude"), 0.8, 1.01);
    }

    [Fact]
    public void Rejecting_every_event_leaves_no_detected_rate_and_says_what_it_cannot_change()
    {
        Analysis reviewed = Review(
            "time_s;action\n" + string.Concat(Enumerable.Range(1, Large).Select(k => $"{OnsetMs(k)},0e-3;reject\n")));

        Assert.Empty(Psps(reviewed));
        Assert.Equal(0, reviewed.Parameters["excitatory.detected_rate"].Value);
        Assert.Contains(reviewed.Diagnostics, diagnostic => diagnostic.Code == "review_not_in_rate");
    }

    [Theory]
    [InlineData("cell.h5,0,0.3,reject,", "line 2 of cell.csv (no event was found at 0.3 s)")]
    [InlineData("cell.h5,0,0.2,reject,IPSP", "no event was found at 0.2 s")]
    [InlineData("cell.h5,0,0.2,add,", "there already is an event at 0.2 s")]
    [InlineData("cell.h5,0,60,add,", "60 s is masked, or outside")]
    [InlineData("cell.h5,7,0.2,reject,", "sweep 7 was not analysed")]
    [InlineData("day2/cell.h5,0,0.2,reject,", "No row of the review is about this recording")]
    public void A_row_that_matches_nothing_changes_nothing_and_is_named(string row, string words)
    {
        Analysis reviewed = Review(Heading + row);

        reviewed.AssertWarns(words);
        Assert.Equal(Psps(Unreviewed.Value), Psps(reviewed));
        Assert.Equal(1, Change(reviewed, "rate"));
    }

    [Theory]
    [InlineData("", "has no column time_s")]
    [InlineData(Heading + "cell.h5,0,soon,add,", "line 2 of cell.csv, time_s is 'soon'")]
    [InlineData(Heading + "cell.h5,0,1,keep,", "action is 'keep'")]
    [InlineData(Heading + "cell.h5,0,1,5,add,EPSP", "more values than there are columns")]
    public void A_damaged_file_is_refused_with_its_line(string text, string words) =>
        Assert.Contains(words, Assert.Throws<AnalysisException>(() => Review(text)).Cause);

    [Fact]
    public void A_review_that_no_stage_uses_is_warned_of() =>
        Analyse([folder.Write("cell.csv", Heading)], new CumulantsStage()).AssertWarns("The review was not used");

    // Strictly regular events would have a line at 50 Hz, which the search takes for hum.
    private static int OnsetMs(int k) => 200 * k + (k <= 3 ? 0 : 7 * k * k % 31);

    private static IReadOnlyList<Psp> Psps(Analysis analysis) => analysis.Find<EventsResult>()!.Events!.Psps;

    private static double Change(Analysis reviewed, string name) =>
        reviewed.Parameters["excitatory." + name].Value / Unreviewed.Value.Parameters["excitatory." + name].Value;

    private static Analysis Analyse(string[] review, Stage? stage = null)
    {
        // A difference of exponentials of 2 and 20 ms, scaled to a peak of 1.
        static double Shape(double ms) => ms is <= 0 or > 300 ? 0 : (Math.Exp(-ms / 20) - Math.Exp(-ms / 2)) / 0.6968;
        float[][] traces = Bench.Quiet(1, 6000, new Rig());
        traces[0].Add(ms => Enumerable.Range(1, Large).Sum(k => (2 + k % 5 / 4.0) * Shape(ms - OnsetMs(k)))
            + SmallMs.Sum(onsetMs => 0.35 * Shape(ms - onsetMs)) - 0.35 * Shape(ms - 2500));
        Stage[] stages = [new CleanStage(), stage ?? new EventsStage { Threshold = 22 }];
        return RecordingAnalyzer.Run(
            Bench.Record(traces),
            new AnalysisRequest(["/data/day1/cell.h5"], new() { Review = review }, Bench.KnownModel, stages, 1, null),
            TestContext.Current.CancellationToken);
    }

    private Analysis Review(string text) => Analyse([folder.Write("cell.csv", text)]);
}
