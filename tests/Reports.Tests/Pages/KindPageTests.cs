using RecordingPipeline.Ingest;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Reports.Tests.Pages;

public sealed class KindPageTests
{
    [Theory]
    [InlineData("ttx/cell5.h5", "events", @"^[\d.]+ EPSPs a second .*, timed as independent events\.$")]
    [InlineData("train.h5", "responses", @"^The first EPSP averages .*, consistent with the binomial release model\.$")]
    public void A_kind_leads_with_its_own_figures_and_one_sentence(string file, string first, string headline)
    {
        Report report = RecordingAnalyzer
            .Run(Request(Checkout.PathOf($"sample-data/{file}")), TestContext.Current.CancellationToken).Report();

        Assert.Equal(first, report.Page[0].Id);
        Assert.Equal(Place.Folded, report.Page.Single(part => part.Id == "cumulants").Place);
        Assert.Matches(headline, report.Headline);
        Assert.DoesNotContain(". ", report.Headline);
        Assert.Empty(report.Analysis.Warnings);
    }

    [Fact]
    public void A_silent_recording_shows_no_rate()
    {
        var random = new Random(1);
        float[] noise = [.. Enumerable.Range(0, 25_000).Select(_ => -65 + 0.1f * (random.NextSingle() - random.NextSingle()))];
        var recording = new Recording("memory", "test", "vm", 5000, [new Sweep("0", noise) { CurrentPa = [0] }]);

        Report report = RecordingAnalyzer.Run(recording, Request("memory"), TestContext.Current.CancellationToken).Report();

        Assert.StartsWith("No synaptic event stands out", report.Headline);
        Assert.Equal("recording", report.Page[0].Id);
        Assert.DoesNotContain(report.Figures, figure => figure.Id is "rate" or "spectrum");
        Assert.Empty(report.Analysis.Warnings);
    }

    [Fact]
    public void The_worst_warning_comes_first_and_notes_last()
    {
        Diagnostic[] found =
        [
            new("lost_cell", Severity.Note, ""), new("hum", Severity.Warning, ""), new("not_stationary", Severity.Warning, ""),
            new("doubtful_file", Severity.Warning, ""),
        ];

        Assert.Equal(Enumerable.Reverse(found), DiagnosticOrder.WorstFirst(found));
    }

    private static AnalysisRequest Request(string path) => new([path], new InputSettings(), new ModelSettings(), null, 1, null);
}
