using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace RecordingPipeline.Reports.Pages;

/// <summary>
/// Writes a page. It takes only interpolated strings, whose literal parts are markup and whose holes are always escaped, so
/// that what a user wrote cannot become markup by an oversight.
/// </summary>
internal sealed class Html : IDisposable
{
    private static readonly ConcurrentDictionary<string, byte[]> Assets = [];

    private readonly StreamWriter text;

    /// <summary>Begins the page, up to the start of its body.</summary>
    public Html(string path, string title)
    {
        // The default encoding throws on half a surrogate pair, which a file name can hold.
        text = new StreamWriter(
            ResultFiles.Create(path), new UTF8Encoding(false, throwOnInvalidBytes: false), bufferSize: 1 << 14);
        Line($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta name="generator" content="vmpipe">
            <link rel="icon" href="data:,">
            <title>{title}</title>
            <style>
            """);
        Asset("uPlot.min.css");
        Asset("page.css");
        Line($"</style>\n</head>\n<body>");
    }

    public void Line([InterpolatedStringHandlerArgument("")] Markup markup) => text.Write('\n');

    /// <summary>A table's opening, its row of headings and the start of its body. A # before a heading aligns it right.</summary>
    public void StartTable(string cssClass, params IEnumerable<string> headings)
    {
        Line($"""<div class="scroll"><table class="{cssClass}"><thead><tr>""");
        foreach (string heading in headings)
        {
            Line($"""<th scope="col" class="{(heading.StartsWith('#') ? "number" : "")}">{heading.TrimStart('#')}</th>""");
        }

        Line($"</tr></thead><tbody>");
    }

    /// <summary>A path that may be broken after its slashes.</summary>
    public void Path(string path) => text.Write(WebUtility.HtmlEncode(path).Replace("/", "/<wbr>"));

    public void EndTable() => Line($"</tbody></table></div>");

    /// <summary>Lets the action write UTF-8 that is known to be safe straight into the page.</summary>
    public void Raw(Action<Stream> write)
    {
        text.Flush();
        write(text.BaseStream);
    }

    /// <summary>Copies in a file of the Assets folder.</summary>
    public void Asset(string name) => Raw(page => page.Write(Assets.GetOrAdd(name, Load)));

    public void Script(string name)
    {
        Line($"<script>");
        Asset(name);
        Line($"</script>");
    }

    public void End() => Line($"</body>\n</html>");

    public void Dispose() => text.Dispose();

    private static byte[] Load(string name)
    {
        using var resource = typeof(Html).Assembly.GetManifestResourceStream(name)
            ?? throw new InvalidOperationException($"{name} is not embedded in the build.");
        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }

    [InterpolatedStringHandler]
    internal readonly struct Markup
    {
        private readonly TextWriter text;

        public Markup(int literalLength, int formattedCount, Html html) => text = html.text;

        public void AppendLiteral(string markup) => text.Write(markup);

        public void AppendFormatted(string? value) => WebUtility.HtmlEncode(value, text);

        public void AppendFormatted(double? value) => text.Write(value?.ToString(CultureInfo.InvariantCulture));
    }
}
