using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Presenters;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Reports.Tests.Tables;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Reports.Tests;

internal sealed record PeakResult(IReadOnlyList<string> TrialIds, double[] PeaksMv);

internal sealed record PeakStage : Stage<PeakResult>
{
    public override string Name => "peaks";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<CleanResult>()];

    [Setting("ceiling", "Peaks above this get a warning.", Dimension.Voltage)]
    public double CeilingMv { get; init; } = -50;

    public override Outcome<PeakResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        Trial[] trials = [.. input.Get<CleanResult>().Traces.Trials];
        double[] peaksMv = [.. trials.Select(trial => Samples.Range(trial.VoltageMv).High)];
        if (peaksMv.Max() > CeilingMv)
        {
            log.Warn("high_peak", $"Vm rises above {Words.Mv(CeilingMv)}.");
        }

        return log.Done(new PeakResult([.. trials.Select(trial => trial.Id)], peaksMv));
    }
}

internal sealed class PeakPresenter : Presenter<PeakResult>
{
    protected override Section Present(PeakResult result, Analysis analysis, Timeline timeline)
    {
        double[] trials = [.. result.PeaksMv.Select((_, index) => index)];
        var points = Series.Of("Peak", Mark.Points, Colour.Measured, result.PeaksMv);
        var figure = new Figure("peak", "Peak of each trial", new Axis("Trial", ""), new Axis("Vm", "mV"), trials, [points]);
        var table = new ResultTable("peaks").AddTrials(analysis.Ensemble, result.TrialIds).Add("peak_mV", "mV", result.PeaksMv);
        return new Section("peaks", "Peaks")
        {
            Scalars = { ["highest_peak_mV"] = result.PeaksMv.Max() },
            Tables = [table],
            Blocks = [new FigureRow(figure)],
            Methods = "The peak of each trial was measured.",
        };
    }
}

/// <summary>Follows "Add a stage" in docs/architecture.md, with a stage and a presenter that no catalogue lists.</summary>
public sealed class AddAStageTests
{
    [Fact]
    public void The_page_shows_the_code_that_runs_here()
    {
        string source = File.ReadAllText(Checkout.PathOf("tests/Reports.Tests/AddAStageTests.cs")).ReplaceLineEndings();
        string[] blocks = File.ReadAllText(Checkout.PathOf("docs/architecture.md")).ReplaceLineEndings().Split("```csharp")[1..];

        Assert.Equal(2, blocks.Length);
        Assert.All(blocks, block => Assert.Contains(block.Split("```")[0], source, StringComparison.Ordinal));
    }

    [Fact]
    public void Its_scalar_table_figure_warning_and_methods_are_in_the_output()
    {
        using var scratch = new ScratchFolder();
        Sweep Hump(int heightMv) => new($"h{heightMv}", [.. Enumerable.Range(0, 1001).Select(
            sample => -60 + heightMv * float.SinPi(sample / 1000f))]);
        var recording = new Recording("humps", "none", "vm", 10_000, [Hump(4), Hump(12), Hump(8)]);
        Stage[] stages = [new CleanStage { MaskClipping = false }, new PeakStage()];

        Analysis analysis = RecordingAnalyzer.Run(
            recording, new AnalysisRequest([], new(), new(), stages, 1, null), TestContext.Current.CancellationToken);
        var report = new Report(analysis, [.. PresenterCatalog.All, new PeakPresenter()]);
        RecordingOutput.Write(scratch.Root, report, Sample.Provenance, new OutputSettings());

        JsonNode summary = JsonNode.Parse(File.ReadAllText(scratch.PathOf("summary.json")))!;
        Assert.Equal(-48, (double)summary["highest_peak_mV"]!);
        Assert.Contains("high_peak", summary["warning_codes"]!.AsArray().GetValues<string>());
        Assert.Equal([-56, -48, -52], new ArrowFile(scratch.PathOf("peaks.arrow")).Numbers("peak_mV"));
        Assert.Contains("Vm (mV)", File.ReadAllText(scratch.PathOf("figures/peak.svg")));
        string page = File.ReadAllText(scratch.PathOf("report.html"));
        Assert.Contains("<h3>Peak of each trial</h3>", page);
        Assert.Contains("The peak of each trial was measured.", page);
    }

    [Fact]
    public void Its_setting_and_its_place_in_the_order_follow_from_its_declaration()
    {
        Assert.Equal("""{"peaks":{"ceiling":"-50 mV"}}""", SettingsJson.Of(new PeakStage()).ToJsonString());
        Assert.Contains("needs the result of 'clean'", Assert.Single(Plan.CheckOrder([new PeakStage()])).Problem);
    }
}
