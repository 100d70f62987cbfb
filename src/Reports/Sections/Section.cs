using System.Text.Json.Nodes;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Sections;

/// <summary>What one result adds to a recording's files. Rendering knows results only in this form.</summary>
/// <param name="Id">Its anchor on the page.</param>
/// <param name="Title">Its heading there. Neighbours with the same one share it.</param>
internal sealed record Section(string Id, string Title)
{
    /// <summary>Keys to add at the top level of summary.json. A number that is not finite is written as null.</summary>
    public JsonObject Scalars { get; init; } = [];

    /// <summary>Each is a file, even if it has no rows.</summary>
    public IReadOnlyList<ResultTable> Tables { get; init; } = [];

    /// <summary>Columns to add to the timecourse table, with a row for each time of the result grid.</summary>
    public IReadOnlyList<Column> TimeCourse { get; init; } = [];

    /// <summary>What the page shows. It is enumerated only if a page is wanted, so an iterator costs nothing otherwise.</summary>
    public IEnumerable<Block> Blocks { get; init; } = [];

    /// <summary>Sentences for the methods paragraph.</summary>
    public string? Methods { get; init; }

    /// <summary>The finding in one sentence. That of the page's first section is the answer, and the others follow it.</summary>
    public string? Headline { get; init; }

    /// <summary>Further findings, in sentences.</summary>
    public string? Details { get; init; }

    /// <summary>The verdict as it ends this headline, from its comma on, or empty for none. Null takes the usual words.</summary>
    public string? VerdictClause { get; init; }

    /// <summary>Whether it says all that is known of the synaptic input, so that the fluctuations of Vm add nothing.</summary>
    public bool IsSufficient { get; init; }

    /// <summary>A sentence to follow the page's notes, as a link to this section.</summary>
    public string? Caution { get; init; }

    /// <summary>What else the result was made from, for the end of the page.</summary>
    public IReadOnlyList<(string Term, string Text)> Provenance { get; init; } = [];
}

/// <summary>A piece of a page. One with nothing to show is left out.</summary>
internal abstract record Block;

/// <summary>Figures that belong together: wide ones one above the other, and narrow ones side by side.</summary>
internal sealed record FigureRow(params IReadOnlyList<Figure?> Figures) : Block;

/// <summary>A line of small print.</summary>
internal sealed record Remark(string Text) : Block;

/// <summary>A small table to be read. A # before a heading aligns its column right.</summary>
internal sealed record TextTable(string? Title, IReadOnlyList<string> Headings, IReadOnlyList<Cell[]> Rows) : Block;

/// <summary>Plain text converts to one.</summary>
internal sealed record Cell(string? Text)
{
    /// <summary>Whether it is small print.</summary>
    public bool IsRemark { get; init; }

    /// <summary>Shows it as a coloured tag of this style of page.css, such as passed or failed.</summary>
    public string? Tag { get; init; }

    public static implicit operator Cell(string? text) => new(text);
}
