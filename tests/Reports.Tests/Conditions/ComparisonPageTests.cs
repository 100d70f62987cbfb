using System.Xml.Linq;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Reports.Tests.Pages;
using RecordingPipeline.Stages.Results;
using static Microsoft.Playwright.Assertions;

namespace RecordingPipeline.Reports.Tests.Conditions;

[Collection<Chromium>]
public sealed class ComparisonPageTests(Chromium chromium) : IDisposable
{
    private const string Drug = "<b>ttx</b>";

    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task The_page_leads_with_the_answer_and_draws_cells_and_distributions()
    {
        // The ratios are 1/4, 1/2 and 1, so t is the square root of 3, with two degrees of freedom.
        SummaryRow[] rows =
        [
            Row(1, "control", 8), Row(2, "control", 6), Row(3, "control", 5), Row(1, Drug, 2), Row(2, Drug, 3), Row(3, Drug, 5),
        ];
        BatchOutput.Write(scratch.Root, rows, new OutputSettings());
        await using var page = await chromium.Open(scratch.PathOf("index.html"), 360);

        await Expect(page[".comparison .verdict p"]).ToHaveTextAsync(
            $"Excitatory detected rate is not clearly different in {Drug}: 0.50 times that in control "
            + "(95% interval 0.0894 to 2.80, p = 0.23).");
        await Expect(page[".comparison .note"].First).ToContainTextAsync("3 cells, each in both conditions.");
        await Expect(page[".comparison canvas"]).ToHaveCountAsync(3);
        Assert.All(await page.InkInPlots(), ink => Assert.True(ink > 50));
        await page[".comparison summary"].ClickAsync();
        await Expect(page[".comparison tbody tr"]).ToContainTextAsync("× 0.50");
        Assert.False(await page.ScrollsSideways());
        var download = await page.Page.RunAndWaitForDownloadAsync(() => page[".comparison a.svg"].Last.ClickAsync());
        Assert.Contains(Drug, XDocument.Load((await download.PathAsync())!).Root!.Value);
    }

    private SummaryRow Row(int cell, string condition, int events)
    {
        string folder = $"{cell}-{events}-{condition.Length}";
        double[] values = [.. Enumerable.Range(1, events).Select(Convert.ToDouble).Select(Math.Sqrt)];
        new ResultTable("events")
            .Add(new CountColumn("trial", new int[events]))
            .Add("time_s", "s", values)
            .Add(new TextColumn("synapse", [.. values.Select(_ => "excitatory")]))
            .Add("amplitude_mV", "mV", values)
            .WriteInto(Directory.CreateDirectory(scratch.PathOf(folder)).FullName, new());
        return new SummaryRow($"cell{cell}.abf", folder)
        {
            Labels = [new("condition", condition)],
            Parameters = [new("excitatory.detected_rate", new(events, "Hz", Origin.Measured))],
        };
    }
}
