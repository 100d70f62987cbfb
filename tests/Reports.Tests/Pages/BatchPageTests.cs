using System.Xml.Linq;
using static Microsoft.Playwright.Assertions;

namespace RecordingPipeline.Reports.Tests.Pages;

[Collection<Chromium>]
public sealed class BatchPageTests(Chromium chromium) : IDisposable
{
    private const string Sources = "table.recordings .source:visible";

    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Columns_sort_by_value_with_gaps_last_and_names_as_people_count()
    {
        await using var page = await Open(Sample.Rows(11));
        var conductance = page["table.recordings th:has-text('quantal conductance') button"];

        await conductance.ClickAsync();
        await Expect(page[Sources]).ToHaveTextAsync(Cells(11, 10, 9, 8, 6, 5, 4, 3, 2, 1, 7));
        await conductance.ClickAsync();
        await Expect(page[Sources]).ToHaveTextAsync(Cells(1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 7));
        await page["table.recordings th:has-text('Recording') button"].ClickAsync();
        await Expect(page[Sources]).ToHaveTextAsync(Cells([.. Enumerable.Range(1, 11)]));
    }

    [Fact]
    public async Task Rows_are_filtered_by_words_and_by_verdict()
    {
        await using var page = await Open(Sample.Rows(11));

        await page["#filter"].FillAsync("DRUG cell1");
        await Expect(page[Sources]).ToHaveTextAsync(Cells(1, 11));
        await page["#outcome"].SelectOptionAsync("consistent");
        await Expect(page[Sources]).ToHaveTextAsync(Cells(11));
        await Expect(page["#count"]).ToHaveTextAsync("1 of 11 match");
    }

    [Fact]
    public async Task Of_two_thousand_rows_fifty_are_laid_out_but_all_are_sorted_and_searched()
    {
        await using var page = await Open(Sample.Rows(2000));

        await Expect(page[Sources]).ToHaveCountAsync(50);
        await page["table.recordings th:has-text('quantal conductance') button"].ClickAsync();
        await Expect(page[Sources].First).ToHaveTextAsync("cell2000.abf");
        await page["#filter"].FillAsync("m11");
        await page["#more"].ClickAsync();
        await Expect(page[Sources]).ToHaveCountAsync(166);
    }

    [Fact]
    public async Task Parameters_are_drawn_for_the_chosen_label_and_can_be_saved_as_SVG()
    {
        await using var page = await Open(Sample.Rows(11), width: 360);
        await Expect(page[".grouping:visible tbody tr"])
            .ToHaveTextAsync(["control 6.00 (4.00 to 8.00, n = 5)", "drug 7.00 (3.00 to 9.00, n = 5)"]);

        await page["#grouping"].SelectOptionAsync("animal");

        await Expect(page[".grouping:visible canvas"]).ToHaveCountAsync(1);
        Assert.Equal([true, true], (await page.InkInPlots()).Select(ink => ink > 50));
        Assert.False(await page.ScrollsSideways());
        var download = await page.Page.RunAndWaitForDownloadAsync(() => page[".grouping a.svg:visible"].ClickAsync());
        Assert.Contains("Quantal conductance (nS)", XDocument.Load((await download.PathAsync())!).Root!.Value);
    }

    [Fact]
    public async Task A_failure_shows_its_remedy_links_to_its_page_and_keeps_markup_as_text()
    {
        const string markup = RecordingPageTests.Markup;
        var provenance =
            Sample.Provenance with { Source = markup, Labels = new Dictionary<string, string> { [markup] = markup } };
        var failed =
            RecordingOutput.Write(scratch.PathOf("a #1%"), new Failure(markup, "Set unit: " + markup), provenance, new());
        await using var page = await Open([failed, .. Sample.Rows(2).Select(row => row with { Labels = failed.Labels })]);

        await Expect(page["#failures .remedy"]).ToHaveTextAsync("Remedy: Set unit: " + markup);
        await Expect(page["table.recordings th"].Nth(1)).ToHaveTextAsync(markup);
        await Expect(page[".grouping td"].First).ToHaveTextAsync(markup);
        await Expect(page["img, main script"]).ToHaveCountAsync(0);
        await page[Sources + " a"].First.ClickAsync();
        await Expect(page["#verdict .remedy"]).ToHaveTextAsync("Remedy: Set unit: " + markup);
        await page[".brand a"].ClickAsync();
        await Expect(page["h1"]).ToHaveTextAsync("3 recordings");
    }

    private static IEnumerable<string> Cells(params int[] numbers) => numbers.Select(number => $"cell{number}.abf");

    private Task<OpenPage> Open(SummaryRow[] rows, int width = 1200)
    {
        BatchOutput.Write(scratch.Root, rows, new OutputSettings());
        return chromium.Open(scratch.PathOf("index.html"), width);
    }
}
