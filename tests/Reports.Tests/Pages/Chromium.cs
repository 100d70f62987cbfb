using Microsoft.Playwright;

namespace RecordingPipeline.Reports.Tests.Pages;

/// <summary>One browser for all the tests of pages, started when the first of them needs it.</summary>
[CollectionDefinition]
public sealed class Chromium : ICollectionFixture<Chromium>, IAsyncDisposable
{
    private IPlaywright? playwright;
    private IBrowser? browser;

    internal async Task<OpenPage> Open(string path, int width = 1200)
    {
        string program = Prerequisite.Program(Environment.GetEnvironmentVariable("VMPIPE_CHROMIUM") ?? "chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = program, Args = ["--disable-gpu", "--disable-quic"] });
        var page = new OpenPage(await browser.NewPageAsync(new() { ViewportSize = new() { Width = width, Height = 900 } }));
        await page.Page.GotoAsync(new Uri(path).AbsoluteUri);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
        {
            await browser.DisposeAsync();
        }

        playwright?.Dispose();
    }
}

/// <summary>A page that, when closed, must have logged no error and fetched nothing but pages and traces on disk.</summary>
internal sealed class OpenPage : IAsyncDisposable
{
    private readonly List<string> faults = [];

    public OpenPage(IPage page)
    {
        Page = page;
        page.PageError += (_, error) => faults.Add(error);
        page.Console += (_, message) => faults.Add(message.Text);
        page.Request += (_, request) =>
        {
            bool isOurs = request.IsNavigationRequest || request.Url.Contains("/traces/", StringComparison.Ordinal);
            if (!isOurs || !request.Url.StartsWith("file:", StringComparison.Ordinal))
            {
                faults.Add("Requested " + request.Url);
            }
        };
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    /// <summary>For each visible plot, the pixels inside its axes that are coloured or dark, as no grid line is.</summary>
    public Task<int[]> InkInPlots() => Page.EvaluateAsync<int[]>("""
        [...document.querySelectorAll('.plot')].filter(element => element.clientWidth > 0).map(({ plot }) => {
          const { ctx, bbox } = plot.chart;
          const pixels = ctx.getImageData(bbox.left + 4, bbox.top, bbox.width - 4, bbox.height - 4).data;
          let ink = 0;
          for (let at = 0; at < pixels.length; at += 4) ink += pixels[at + 3] > 100 && Math.min(pixels[at], pixels[at + 2]) < 70;
          return ink;
        })
        """);

    /// <summary>Opens what is folded away, and waits until its plots are drawn.</summary>
    public async Task Unfold()
    {
        await Page.EvaluateAsync("document.querySelector('#more-detail')?.setAttribute('open', '')");
        await Page.WaitForFunctionAsync("[...document.querySelectorAll('.plot')].every(element => element.plot)");
    }

    public Task<bool> ScrollsSideways() => Page.EvaluateAsync<bool>("document.documentElement.scrollWidth > innerWidth");

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(faults);
    }
}
