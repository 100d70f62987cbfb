using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Tables;

/// <summary>Columns of equal length, as Arrow, ATF and text files hold them.</summary>
internal sealed record Table(IReadOnlyList<Column> Columns, StatedFacts Facts)
{
    public bool HasHeader { get; init; } = true;

    public IReadOnlyList<Note> Notes { get; init; } = [];

    public int RowCount => Columns.Count == 0 ? 0 : Columns[0].Values.Count;
}

/// <summary>A column of numbers, with NaN for a missing one, or of labels.</summary>
internal sealed class Column(string name, string? unit, bool keepDoubles)
{
    private readonly OrderedDictionary<string, int> labels = [];

    public string Name { get; } = name;

    public string? Unit { get; } = unit ?? SignalNames.UnitIn(name);

    /// <summary>For a column of labels, each one's place among the distinct labels.</summary>
    public NumberList Values { get; } = new(keepDoubles || SignalNames.IsTime(name) || IsLabelName(name));

    public bool HasLabels => labels.Count > 0;

    /// <summary>Its place from 0 in a text table or a sheet, columns of text included.</summary>
    public int? Position { get; init; }

    /// <summary>Whether it holds dates, which are the sample times only if nothing else is.</summary>
    public bool IsDate { get; init; }

    /// <summary>The signal that the column is one sweep of, where the file says so.</summary>
    public string? Signal { get; init; }

    public string? SweepId { get; init; }

    /// <summary>The steady current of the sweep that the column holds.</summary>
    public double? CurrentPa { get; init; }

    /// <summary>Whether text in a column of this name is worth keeping.</summary>
    public static bool IsLabelName(string name) => SignalNames.IsTrial(name) || IsProtocolName(name);

    public static bool IsProtocolName(string name) => StatedFacts.Key(name) is "protocol" or "condition";

    public void AddLabel(string? label)
    {
        if (!string.IsNullOrEmpty(label))
        {
            labels.TryAdd(label, labels.Count);
        }

        Values.Add(string.IsNullOrEmpty(label) ? double.NaN : labels[label]);
    }

    public string? LabelOf(double value) => double.IsNaN(value) ? null
        : HasLabels ? labels.GetAt((int)Math.Round(value)).Key
        : Wording.Number(value);
}
