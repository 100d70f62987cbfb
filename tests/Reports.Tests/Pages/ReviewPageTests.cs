using System.Globalization;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Reports.Presenters;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

using static Microsoft.Playwright.Assertions;

namespace RecordingPipeline.Reports.Tests.Pages;

[Collection<Chromium>]
public sealed class ReviewPageTests(Chromium chromium) : IDisposable
{
    private readonly ScratchFolder scratch = new();

    private string PagePath => scratch.PathOf("report.html");

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Events_are_reviewed_from_the_keyboard_and_the_next_run_has_the_new_rate()
    {
        string review = scratch.PathOf("cell2.review.csv");
        Analysis before = Run([]);
        IReadOnlyList<Psp> found = before.Get<EventsResult>().Events!.Psps;
        string headline;
        await using (var page = await chromium.Open(PagePath))
        {
            headline = await page["#verdict h2"].InnerTextAsync();
            await page["#viewer"].FocusAsync();
            await Press(page, [.. Enumerable.Repeat<string[]>(["x", "ArrowRight"], 21).SelectMany(keys => keys)]);
            await Press(page, "ArrowLeft", "x");
            await Expect(page["#viewer-status"]).ToContainTextAsync($"Event 21 of {found.Count}: EPSP");

            // The second event is put back by hand, 1 ms late.
            await GoTo(page, found[1].TimeMs / 1000);
            await Press(page, "Shift+ArrowRight", "a");
            await Expect(page["#viewer-tally"]).ToHaveTextAsync("20 rejected and 1 added. Not saved yet.");
            var download = await page.Page.RunAndWaitForDownloadAsync(() => Press(page, "s"));
            Assert.Equal("cell2.review.csv", download.SuggestedFilename);
            await download.SaveAsAsync(review);
        }

        Analysis after = Run([review]);

        double Change(string key) => after.Parameters[key].Value / before.Parameters[key].Value;
        Assert.Equal((found.Count - 19.0) / found.Count, Change("excitatory.detected_rate"), 1e-9);
        Assert.Equal((found.Count - 19.0) / found.Count, Change("excitatory.rate"), 0.03);
        Assert.DoesNotContain(after.Diagnostics, diagnostic => diagnostic.Code == "review_unmatched");
        Assert.Equal(found[1].AmplitudeMv, after.Get<EventsResult>().Events!.Psps[0].AmplitudeMv, 0.05);
        await using var again = await chromium.Open(PagePath);
        Assert.NotEqual(headline[..3], (await again["#verdict h2"].InnerTextAsync())[..3]);
        await Expect(again["#provenance"]).ToContainTextAsync("cell2.review.csv, sha256:");
        await Expect(again["#viewer-status"]).ToContainTextAsync("Rejected.");
        var second = await again.Page.RunAndWaitForDownloadAsync(() => again["#viewer [name=save]"].ClickAsync());
        Assert.Equal(File.ReadAllLines(review), File.ReadAllLines(await second.PathAsync()));
    }

    [Theory]
    [InlineData(1_200_000, 100, false)]
    [InlineData(6_000_000, 590, true)]
    public async Task Every_sample_is_shown_and_the_page_stays_under_3_MB(int samples, double timeS, bool isBeside)
    {
        Analysis analysis = Sample.Bare(trials: 1, samples);
        float[] voltageMv = analysis.Ensemble.Trials.First().VoltageMv;
        int at = (int)(timeS * 10_000);
        (voltageMv[at], voltageMv[at + 1]) = (float.NaN, 30);
        var report = new Report(analysis, [.. PresenterCatalog.All, new Viewing()]);
        RecordingOutput.Write(scratch.Root, report, Sample.Provenance, new OutputSettings { Figures = false });
        await using var page = await chromium.Open(PagePath);

        await GoTo(page, timeS);

        await page.Page.WaitForFunctionAsync("time => viewer.chart.data[0].at(-1) > time", timeS);
        double[] timesS = await page.Page.EvaluateAsync<double[]>("viewer.chart.data[0]");
        double[] shownMv = await page.Page.EvaluateAsync<double[]>("viewer.chart.data[1].map(value => value ?? NaN)");
        int first = (int)Math.Round(timesS[0] * 10_000);
        double noiseMv = Math.Sqrt(Enumerable.Range(0, 1000).Average(k => Math.Pow(voltageMv[k + 1] - voltageMv[k], 2)));
        Assert.InRange(shownMv.Length, 3000, 3003);
        Assert.Equal(
            voltageMv.Skip(first).Take(shownMv.Length).Select(mv => (double)mv), shownMv,
            (kept, shown) => kept.Equals(shown) || Math.Abs(kept - shown) < noiseMv / 4);
        Assert.InRange(new FileInfo(PagePath).Length, 0, 3_000_000);
        Assert.Equal(isBeside, Directory.Exists(scratch.PathOf("traces")));
    }

    private static async Task Press(OpenPage page, params string[] keys)
    {
        foreach (string key in keys)
        {
            await page.Page.Keyboard.PressAsync(key);
        }
    }

    private static async Task GoTo(OpenPage page, double timeS)
    {
        await page["#viewer [name=time]"].FillAsync(timeS.ToString(CultureInfo.InvariantCulture));
        await page["#viewer [name=time]"].PressAsync("Enter");
    }

    private Analysis Run(string[] review)
    {
        const string Source = "sample-data/control/cell2.h5";
        var request =
            new AnalysisRequest([Checkout.PathOf(Source)], new() { Review = review }, new ModelSettings(), null, 1, null);
        Analysis analysis = RecordingAnalyzer.Run(request, TestContext.Current.CancellationToken);
        RecordingOutput.Write(scratch.Root, analysis, Sample.Provenance with { Source = Source }, new() { Figures = false });
        return analysis;
    }

    /// <summary>Shows the viewer without the cost of a search.</summary>
    private sealed class Viewing : Presenter
    {
        public override Section SectionOf(Analysis analysis, Reports.Figures.Timeline timeline) =>
            new("review", "Review") { Blocks = [new EventViewer(analysis.Ensemble, [], [], 1)] };
    }
}
