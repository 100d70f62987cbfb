using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.Playwright;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

using static Microsoft.Playwright.Assertions;

namespace RecordingPipeline.Reports.Tests.Pages;

[Collection<Chromium>]
public sealed class RecordingPageTests(Chromium chromium) : IDisposable
{
    internal const string Markup = "<img src=x onerror=console.log(1)><!--<script>\"'&amp;</script></title></pre>";

    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(25, 1, 1, 12)]
    [InlineData(1, 1, 1, 11)]
    [InlineData(3, 3, 2, 14)]
    public async Task Every_plot_is_drawn_and_has_its_SVG(int trials, int currents, int synapses, int plots)
    {
        var analysis = Sample.Full(trials, 1500, currents, new[] { "excitatory", "inhibitory" }[..synapses]);
        analysis = Sample.MaskSpike(analysis, analysis.Ensemble.Trials.First(), 500);
        await using var page = await Open(analysis);

        int[] ink = await page.InkInPlots();
        string[] links = await page["figure a.svg"].EvaluateAllAsync<string[]>("links => links.map(link => link.href)");

        Assert.Equal(plots, ink.Length);
        Assert.All(ink, pixels => Assert.True(pixels > 50));
        Assert.Equal(
            Directory.GetFiles(scratch.PathOf("figures")).Order(), links.Select(link => new Uri(link).LocalPath).Order());
    }

    [Fact]
    public async Task The_answer_and_the_warnings_come_first_and_the_parameters_after_the_figures()
    {
        var analysis = Sample.Full();
        analysis = analysis.With("excitatory.decay", new(2.5, "ms", Origin.Given) { Note = "The data cannot identify it." });
        foreach (string key in new[] { ParameterKey.TimeConstant, ParameterKey.RestingPotential })
        {
            analysis = analysis.With(key, analysis.Parameters[key] with { Note = "From steps." });
        }

        await using var page = await Open(analysis);

        await Expect(page["#verdict h2"]).ToContainTextAsync("into the sweep, consistent with the shot-noise model.");
        await Expect(page["#grounds"]).ToContainTextAsync("(p = 0.43)");
        await Expect(page["#kind"]).ToHaveTextAsync("Analysed as repeats of one response. It was made so.");
        await Expect(page["#conductance"]).ToBeInViewportAsync();
        await Expect(page["#parameters"]).Not.ToBeInViewportAsync();
        await Expect(page["#parameters"]).ToContainTextAsync("Quantal conductance 4.12 nS 3.90 to 4.40 fitted");
        await Expect(page["#parameters .remark"]).ToHaveTextAsync(["The data cannot identify it.", "Both: From steps."]);
        await Expect(page["#warnings li"]).ToHaveTextAsync(["Warning. The baseline drifts."]);
        await Expect(page["#notes p"]).ToHaveTextAsync(["It is warm.", "1 quality check is over its limit."]);
        await Expect(page["#warnings"]).ToBeInViewportAsync();
        await Expect(page["#quality .tag"]).ToHaveTextAsync(["passed", "over the limit", "not measured"]);
    }

    [Fact]
    public async Task A_single_traces_predicted_variance_includes_the_noise_that_the_measured_one_holds()
    {
        await using var page = await Open(Sample.Full(trials: 1));

        await Expect(page["tr:has-text('Variance (mV²)')"]).ToContainTextAsync("4.40 4.00 to 4.80 4.82 of which 0.410 is noise");
    }

    [Fact]
    public async Task The_report_of_a_sample_recording_has_every_panel()
    {
        string path = Checkout.PathOf("sample-data/transient.h5");
        var request = new AnalysisRequest([path], new InputSettings(), new ModelSettings(), null, 1, null);
        await using var page = await Open(RecordingAnalyzer.Run(request, TestContext.Current.CancellationToken));

        string[] ids = await page["figure"].EvaluateAllAsync<string[]>("figures => figures.map(figure => figure.id)");

        string[] panels = ["traces", "mean", "sd", "conductance", "rate", "cross-validation", "spectrum", "skewness", "kurtosis"];
        Assert.Empty(panels.Concat(["autocorrelation-1", "histogram-1", "residuals-1"]).Except(ids));
        Assert.All(await page.InkInPlots(), pixels => Assert.True(pixels > 50));
        await Expect(page["main"]).Not.ToContainTextAsync("NaN");
    }

    [Fact]
    public async Task Time_plots_zoom_together_and_the_others_stay()
    {
        await using var page = await Open(Sample.Full());
        var box = await Reach(page, "#mean");

        await page.Page.Mouse.MoveAsync(box.X + box.Width / 4, box.Y + 50);
        await page.Page.Mouse.DownAsync();
        await page.Page.Mouse.MoveAsync(box.X + box.Width / 2, box.Y + 50, new() { Steps = 2 });
        await page.Page.Mouse.UpAsync();

        foreach (string figure in new[] { "#traces", "#mean", "#rate", "#skewness" })
        {
            Assert.Equal("75 to 150", await Range(page, figure));
        }

        Assert.Equal("0 to 59", await Range(page, "#autocorrelation-1"));
        await page["#mean .u-over"].DblClickAsync();
        Assert.Equal("0 to 300", await Range(page, "#rate"));
        await page["#zoom [name=to]"].FillAsync("40");
        await page["#zoom [name=to]"].PressAsync("Enter");
        Assert.Equal("0 to 40", await Range(page, "#rate"));
    }

    [Fact]
    public async Task The_value_under_the_pointer_is_shown_in_every_time_plot()
    {
        await using var page = await Open(Sample.Full());
        var box = await Reach(page, "#conductance");

        await page.Page.Mouse.MoveAsync(box.X + box.Width / 3, box.Y + 50);

        await Expect(page["#rate .readout"]).ToContainTextAsync("excitatory: ");
        double time = double.Parse((await page["#rate .readout b"].InnerTextAsync()).Split(' ')[0], CultureInfo.InvariantCulture);
        Assert.Equal(100, time, 1.0);
        await Expect(page["#rate .readout"])
            .ToContainTextAsync(FormattableString.Invariant($"excitatory: {Sample.RateHz(time):0.#} Hz"));
    }

    [Fact]
    public async Task Markup_in_any_name_stays_text()
    {
        var full = Sample.Full(synapses: [Markup, "b"]);
        var analysis = full with
        {
            Source = full.Source with { Channel = Markup },
            Ensemble = full.Ensemble with { Conditions = [new([0], [new(Markup, full.Ensemble.Trials.First().VoltageMv)])] },
            Results = [full.Get<InputResult>()],
            Comparison = full.Comparison! with { Verdict = Verdict.Inconsistent, Explanation = Markup },
            Diagnostics = [new("markup", Severity.Warning, Markup)],
            CleaningSteps = [Markup],
        };
        await using var page = await Open(analysis, Sample.Provenance with
        {
            Source = Markup + "\ud800",
            Labels = new Dictionary<string, string> { [Markup] = Markup },
            Settings = new JsonObject { [Markup] = Markup },
        });
        await page["#traces .u-over"].HoverAsync();

        string[] parts =
            [".facts", "#verdict", "#parameters", "#warnings", "#traces .readout", "#rate .legend", "#methods", "dl"];
        foreach (string part in parts)
        {
            await Expect(page[part]).ToContainTextAsync(Markup);
        }

        Assert.StartsWith(Markup, await page.Page.TitleAsync());
        await Expect(page["img, main script"]).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task It_fits_a_phone_and_takes_the_papers_width_to_print()
    {
        await using var page = await Open(Sample.Full(), width: 360);
        Assert.False(await page.ScrollsSideways());

        await page.Page.EvaluateAsync(
            "addEventListener('beforeprint', () => window.printed = document.querySelector('#rate .plot').plot.chart.width)");
        await page.Page.PdfAsync();

        Assert.Equal(680, await page.Page.EvaluateAsync<int>("printed"));
        Assert.False(await page.ScrollsSideways());
    }

    private static async Task<LocatorBoundingBoxResult> Reach(OpenPage page, string figure)
    {
        await page[figure].EvaluateAsync("figure => figure.scrollIntoView({ block: 'center' })");
        return (await page[figure + " .u-over"].BoundingBoxAsync())!;
    }

    private static Task<string> Range(OpenPage page, string figure) =>
        page[figure + " .plot"].EvaluateAsync<string>(
            "({ plot: { chart } }) => [chart.scales.x.min, chart.scales.x.max].map(Math.round).join(' to ')");

    private async Task<OpenPage> Open(Analysis analysis, Provenance? provenance = null, int width = 1200)
    {
        RecordingOutput.Write(scratch.Root, analysis, provenance ?? Sample.Provenance, new OutputSettings());
        OpenPage page = await chromium.Open(scratch.PathOf("report.html"), width);
        await page.Unfold();
        return page;
    }
}
