using MathNet.Numerics.Statistics;
using Microsoft.Data.Analysis;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tables;

/// <summary>One recording's fitted or measured value of a parameter, with its 95% interval.</summary>
internal sealed record RecordingEstimate(string Source, double Value, double? Low, double? High);

/// <summary>The estimates of the recordings that share a label's value. The quartiles are NaN if there are none.</summary>
internal sealed record GroupSummary(
    string Name, IReadOnlyList<RecordingEstimate> Estimates, double LowerQuartile, double Median, double UpperQuartile);

/// <summary>The batch as a data frame with a row per recording, which is written out, and grouped by its labels.</summary>
internal sealed class BatchTable
{
    private static readonly string[] EstimatedOrigins = [Origin.Fitted.Key(), Origin.Measured.Key()];

    private readonly IReadOnlyList<SummaryRow> rows;
    private readonly Dictionary<string, string> units = [];
    private readonly DataFrame frame = new();

    // A column's name may have been changed to keep it apart from another, so these are not looked up by name.
    private readonly Dictionary<string, StringDataFrameColumn> labels = [];
    private readonly Dictionary<string, ParameterColumns> parameters = [];

    public BatchTable(IReadOnlyList<SummaryRow> rows)
    {
        this.rows = rows;
        AddText("source", row => row.Source);
        AddText("status", row => row.Status);
        AddText("verdict", row => row.Verdict?.Key());
        AddNumber("p_value", "", row => row.PValue);
        AddCount("trials", row => row.Trials);
        AddNumber("duration_s", "s", row => row.DurationS);
        AddNumber("sample_rate_Hz", "Hz", row => row.SampleRateHz);
        AddCount("warnings", row => row.Warnings);
        AddCount("failed_checks", row => row.FailedChecks);
        foreach (var (key, unit) in rows.ParameterUnits())
        {
            AddParameter(key, unit);
        }

        AddText("error", row => row.Failure?.Cause);
        AddText("remedy", row => row.Failure?.Remedy);
        AddText("folder", row => row.Folder);
        AddText("input_hash", row => row.InputHash);
        InsertLabels();
    }

    public static ResultTable Of(IReadOnlyList<SummaryRow> rows) => new BatchTable(rows).ToResultTable();

    // The frame's own Arrow bridge drops metadata and throws on text, so its columns are carried over one by one.
    public ResultTable ToResultTable()
    {
        var table = new ResultTable("summary");
        foreach (var column in frame.Columns)
        {
            table.Add(column switch
            {
                DoubleDataFrameColumn numbers =>
                    new NumberColumn(column.Name, units[column.Name], numbers.Select(value => value ?? double.NaN).ToArray()),
                Int32DataFrameColumn counts =>
                    new CountColumn(column.Name, counts.Select(value => value ?? CountColumn.Missing).ToArray()),
                _ => new TextColumn(column.Name, [.. (StringDataFrameColumn)column]),
            });
        }

        return table;
    }

    /// <summary>The analysed recordings by the values of a label, in their natural order. No label gives one group.</summary>
    public GroupSummary[] Summarise(string key, string? label)
    {
        var (value, low, high, origin) = parameters[key];
        StringDataFrameColumn groups = label is null
            ? new("group", rows.Select(_ => "All recordings"))
            : labels[label].FillNulls("(no label)");
        groups.SetName(Unused("group"));
        DataFrame analysed = new DataFrame(groups, frame["source"], value, low, high, origin)
            .Filter(frame["status"].ElementwiseEquals(SummaryJson.Done));

        GroupSummary Summary(IGrouping<string, DataFrameRow> group)
        {
            RecordingEstimate[] estimates =
            [
                .. group.Where(row => row[value.Name] is not null && EstimatedOrigins.Contains(row[origin.Name])).Select(row =>
                    new RecordingEstimate(
                        (string)row["source"], (double)row[value.Name], (double?)row[low.Name], (double?)row[high.Name])),
            ];

            // Interpolated as R and NumPy do by default.
            double At(double share) => estimates.Select(each => each.Value).QuantileCustom(share, QuantileDefinition.R7);
            return new GroupSummary(group.Key, estimates, At(0.25), At(0.5), At(0.75));
        }

        var byLabel = analysed.GroupBy<string>(groups.Name).Groupings;
        return [.. byLabel.Select(Summary).OrderBy(group => group.Name, NaturalOrder.Instance)];
    }

    private void AddParameter(string key, string unit)
    {
        string stem = key.Replace('.', '_');
        string suffix = unit.Length == 0 ? "" : "_" + unit;
        parameters[key] = new(
            AddNumber(stem + suffix, unit, row => row.Parameter(key)?.Value),
            AddNumber($"{stem}_low{suffix}", unit, row => row.Parameter(key)?.Low),
            AddNumber($"{stem}_high{suffix}", unit, row => row.Parameter(key)?.High),
            AddText(stem + "_origin", row => row.Parameter(key)?.Origin.Key()));
    }

    // Labels are named last, so that one called "status" cannot displace the column that scripts rely on.
    private void InsertLabels()
    {
        int position = 1;
        foreach (string label in rows.LabelNames())
        {
            labels[label] = new StringDataFrameColumn(Unused(label, "label_"), rows.Select(row => row.Label(label)));
            frame.Columns.Insert(position++, labels[label]);
        }
    }

    private string Unused(string name, string prefix = "_") =>
        name.Length > 0 && frame.Columns.IndexOf(name) < 0 ? name : Unused(prefix + name, prefix);

    private StringDataFrameColumn AddText(string name, Func<SummaryRow, string?> valueOf)
    {
        var column = new StringDataFrameColumn(Unused(name), rows.Select(valueOf));
        frame.Columns.Add(column);
        return column;
    }

    private void AddCount(string name, Func<SummaryRow, int?> valueOf) =>
        frame.Columns.Add(new Int32DataFrameColumn(name, rows.Select(valueOf)));

    private DoubleDataFrameColumn AddNumber(string name, string unit, Func<SummaryRow, double?> valueOf)
    {
        var column = new DoubleDataFrameColumn(
            Unused(name), rows.Select(valueOf).Select(value => double.IsFinite(value ?? 0) ? value : null));
        units[column.Name] = unit;
        frame.Columns.Add(column);
        return column;
    }

    private sealed record ParameterColumns(
        DataFrameColumn Value, DataFrameColumn Low, DataFrameColumn High, DataFrameColumn Origin);
}
