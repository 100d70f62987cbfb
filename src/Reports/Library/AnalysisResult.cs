using System.Text.Json.Nodes;
using RecordingPipeline.Reports;
using RecordingPipeline.Reports.Presenters;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline;

/// <summary>What an analysis found. Its parameters, tables and columns have the names that they have in the files.</summary>
public sealed class AnalysisResult
{
    private readonly Analysis analysis;
    private readonly AnalysisRequest request;
    private readonly string source;

    internal AnalysisResult(Analysis analysis, AnalysisRequest request, string source) =>
        (this.analysis, this.request, this.source) = (analysis, request, source);

    /// <summary>What the recording was taken to hold.</summary>
    public RecordingKind Kind => analysis.Kind;

    /// <summary>The main finding in a sentence or two. Empty if no stage gave one.</summary>
    public string Headline => NewReport().Headline;

    /// <summary>By key, such as <c>excitatory.rate</c>. A value that the recording does not support is NaN.</summary>
    public IReadOnlyDictionary<string, Parameter> Parameters => analysis.Parameters;

    /// <summary>The warnings and notes.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => analysis.Diagnostics;

    /// <summary>Whether the recording agrees with the model.</summary>
    public Verdict Verdict => analysis.Comparison?.Verdict ?? Verdict.Undetermined;

    /// <summary>Of all tests together. Null when the verdict is undetermined.</summary>
    public double? PValue => analysis.Comparison?.PValue;

    /// <summary>What departs from the model, or why nothing can be said. Empty if no stage tested it.</summary>
    public string Explanation => analysis.Comparison?.Explanation ?? "";

    /// <summary>A copy of a column of numbers, with NaN where a value is not known.</summary>
    /// <param name="table">Such as <c>timecourse</c>.</param>
    /// <param name="column">Such as <c>excitatory_rate_Hz</c>.</param>
    /// <exception cref="KeyNotFoundException">There is no such table or column. The message lists them.</exception>
    public double[] Numbers(string table, string column) => Table(table).Numbers(column);

    /// <summary>A copy of a column of text, such as <c>sweep</c> of the table <c>spikes</c>.</summary>
    /// <exception cref="KeyNotFoundException">There is no such table or column.</exception>
    public string?[] Texts(string table, string column) => Table(table).Texts(column);

    /// <summary>Writes report.html, summary.json, the tables and the figures, replacing any files of those names.</summary>
    /// <param name="folder">It is made if need be.</param>
    /// <param name="csv">Whether to write a .csv beside each .arrow table.</param>
    public void WriteReport(string folder, bool csv = false)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        var provenance = new Provenance(source, InputHash: null, typeof(AnalysisResult).Assembly.GetName().Version!.ToString(3))
        {
            Settings = new JsonObject
            {
                ["input"] = SettingsJson.Of(request.Input),
                ["model"] = SettingsJson.Of(request.Model),
                ["stages"] = SettingsJson.Of(analysis.Stages),
                ["seed"] = request.Seed,
            },
        };
        RecordingOutput.Write(folder, NewReport(), provenance, new OutputSettings { Csv = csv });
    }

    // Columns reuse their buffers, so callers on different threads must not share a report.
    private Report NewReport() => new(analysis, PresenterCatalog.All);

    private ResultTable Table(string name)
    {
        ResultTable[] tables = [.. NewReport().Tables];
        return Array.Find(tables, table => table.Kind == name) ?? throw new KeyNotFoundException(
            $"There is no table '{name}'.{Suggestion.Choose(name, [.. tables.Select(table => table.Kind)])}");
    }
}
