using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Tables;

/// <summary>Finds the channels of a table, whether it has a column for each trial (wide) or a trial column (long).</summary>
internal sealed class TableLayout
{
    private readonly SourceFile file;
    private readonly Table table;
    private readonly ReadOptions options;
    private readonly Column? time;
    private readonly Column? trial;
    private readonly Column? protocol;
    private readonly Column[] signals;
    private readonly Lazy<List<RowGroup>> groups;

    public TableLayout(SourceFile file, Table table, ReadOptions options)
    {
        if (table.RowCount == 0)
        {
            throw file.Refuse("The table has no rows of numbers.", "Check the export.");
        }

        (this.file, this.table, this.options) = (file, table, options);
        Column[] numeric = [.. table.Columns.Where(column => !column.HasLabels)];
        trial = table.Columns.FirstOrDefault(column => SignalNames.IsTrial(column.Name));
        protocol = table.Columns.Where(column => Column.IsProtocolName(column.Name))
            .OrderBy(column => StatedFacts.Key(column.Name) != "protocol").FirstOrDefault();
        time = ClockAmong(numeric.Where(IsTime))
            ?? (numeric is [Column first, _, ..] && first != trial && first.Unit is null && first.Name != options.Channel
                && LooksLikeTimes(first) ? first : null);
        signals = [.. numeric.Where(
            column => column != time && !Column.IsLabelName(column.Name) && !IsTime(column) && !IsRowNumber(column))];
        groups = new(() => RowGroups.Of(file, table.RowCount, trial, protocol, time));
    }

    public static FileContents Open(SourceFile file, string format, Table table, ReadOptions options)
    {
        var layout = new TableLayout(file, table, options);
        return new FileContents(format, layout.Channels()) { Lookup = layout.Lookup, Notes = table.Notes };
    }

    private static bool IsTime(Column column) =>
        Unit.Parse(column.Unit) is { Measure: not Measure.Other } unit
            ? unit.Measure == Measure.Time
            : SignalNames.IsTime(column.Name);

    /// <summary>
    /// A date of recording or a stimulus onset is a time too, but stays the same for many rows. Of the columns that change, one
    /// that is called time goes first.
    /// </summary>
    private static Column? ClockAmong(IEnumerable<Column> columns) => columns
        .Select(column => (Column: column, Changes: Changes(column.Values), IsNamed: SignalNames.IsTime(column.Name)))
        .Where(each => each.Changes || (each.IsNamed && !each.Column.IsDate))
        .OrderBy(each => (!each.Changes, !each.IsNamed, each.Column.IsDate, each.Column.Unit is null))
        .Select(each => each.Column).FirstOrDefault();

    /// <summary>Rows may be sorted by time and then by trial, so neighbours prove nothing.</summary>
    private static bool Changes(NumberList values)
    {
        const int Sampled = 200;
        int count = Math.Min(values.Count, Sampled);
        return 4 * Enumerable.Range(0, count).Select(row => values[(int)(row * double.E % 1 * values.Count)])
            .Concat(Enumerable.Range(0, count).Select(row => values[row])).Distinct().Count() > count;
    }

    private static bool LooksLikeTimes(Column column) =>
        SampleGrid.LooksLikeTimes(column.Values.Count, row => column.Values[row]);

    private static bool IsRowNumber(Column column) =>
        StatedFacts.Key(column.Name) is "" or "index" or "row" or "sample" or "unnamed0" or "indexlevel0" or "n" or "no"
            or "column1"
        && LooksLikeTimes(column);

    private string? UnitOf(Column column) => column.Unit ?? (SignalNames.IsCurrent(column.Name) ? null : table.Facts.Unit);

    public List<Channel> Channels()
    {
        Dictionary<string, string> families = SignalNames.Families(signals.Select(column => column.Name));
        List<(string Name, Column[] Columns)> found =
        [
            .. signals
                .GroupBy(column => (
                    Name: column.Signal ?? (trial is null ? families[column.Name] : column.Name),
                    Unit.Parse(UnitOf(column))?.Measure))
                .Select(family =>
                    (family.Count() > 1 ? family.Key.Name : family.First().Signal ?? family.First().Name, InOrder(family))),
        ];

        // In our wide layout every column beside time_s is a trial, whatever it is called.
        Column[] trials = [.. signals.Where(MayBeTrial)];
        if (trial is null && time is not null && StatedFacts.Key(time.Name) == "times" && time.Unit is not null
            && trials.Length > 1
            && found.Count(family => family.Columns.Any(trials.Contains)) > 1 && AreAlike(trials))
        {
            found = [("*", trials), .. found.Where(family => !family.Columns.Any(MayBeTrial))];
        }

        // Without names, only their values can tell sweeps from, say, a voltage beside a current.
        return !table.HasHeader && !AreAlike(signals)
            ? [.. signals.Select(column => ChannelOf(column.Name, [column]))]
            : [.. found.Select(family => ChannelOf(family.Name, family.Columns))];
    }

    /// <summary>Numbered columns go by their numbers, unless the file itself gives each one's sweep.</summary>
    private static Column[] InOrder(IEnumerable<Column> family) =>
        [.. family.OrderBy(column => column.Signal is null ? column.Name : "", NaturalOrder.Instance)];

    private bool MayBeTrial(Column column) =>
        column.Signal is null && Unit.Parse(UnitOf(column)) is null or { Measure: Measure.Voltage }
        && !SignalNames.IsCommand(column.Name) && !SignalNames.IsCurrent(column.Name) && !SignalNames.IsSummary(column.Name)
        && !SignalNames.IsNumberedInput(column.Name);

    /// <summary>Whether the columns have one unit and one sign, and sizes within a factor of four.</summary>
    private bool AreAlike(Column[] columns)
    {
        int count = Math.Min(table.RowCount, 200), spacing = table.RowCount / count;
        double[] medians = [.. columns
            .Select(column => Enumerable.Range(0, count).Select(row => (float)column.Values[row * spacing]))
            .Select(values => Levels.Of([new Trace("", [.. values], null)]).Median)
            .Where(double.IsFinite)];
        return columns.DistinctBy(column => Unit.Parse(UnitOf(column))).Count() == 1
            && medians.All(median => median / medians[0] is > 0.25 and < 4);
    }

    /// <summary>A column by its place in a sheet.</summary>
    public Channel? ColumnAt(int position) =>
        signals.FirstOrDefault(column => column.Position == position) is { } found ? ChannelOf(found.Name, [found]) : null;

    public Channel? Lookup(string name)
    {
        Column[] found = [.. signals.Where(
            column => SignalNames.Matches(name, column.Name) || SignalNames.Matches($"{name}(*)", column.Name))];
        found = name == "*" && found.Any(MayBeTrial) ? [.. found.Where(MayBeTrial)] : found;
        return found.Length == 0 ? null : ChannelOf(found.Length == 1 ? found[0].Name : name, found);
    }

    private Channel ChannelOf(string name, Column[] columns) => new(name, UnitOf(columns[0]), factor =>
    {
        SizeLimits.Check(file.Path, (double)columns.Length * groups.Value.Count, 0, (double)columns.Length * table.RowCount);
        SampleClock[] clocks = [.. groups.Value.Select(group => new SampleClock(file, options, table.Facts, group.Times, null))];
        SampleClock longest = clocks[groups.Value.IndexOf(groups.Value.MaxBy(group => group.Count)!)];
        double[][] stimuli = StimulusLists.Parse(table.Facts.First(StatedFacts.Key(StimulusLists.Key)));
        List<Trace> traces = [];
        foreach ((RowGroup group, SampleClock clock) in groups.Value.Zip(clocks))
        {
            traces.AddRange(columns.SelectMany(column => clock.Arrange(TraceOf(group, column, columns, factor)).Select(
                (trace, stretch) => (stretch == 0 ? trace.Delayed(group.Lead) : trace) with
                {
                    SampleRateHz = trace.SampleRateHz ?? (group.Count > 1 ? null : longest.RateHz),
                })));
        }

        return new ChannelData(stimuli.Length == 1 || stimuli.Length == traces.Count
            ? [.. traces.Select((trace, index) => trace with { StimulusTimesMs = stimuli[index % stimuli.Length] })]
            : traces)
        {
            Notes = [.. Notes(columns), .. clocks.SelectMany(clock => clock.Notes)],
            OpenTiming = clocks.Select(clock => clock.OpenTiming).FirstOrDefault(timing => timing?.UnevenTimes is not null)
                ?? longest.OpenTiming,
        };
    });

    private Trace TraceOf(RowGroup group, Column column, Column[] columns, double factor) =>
        new(SweepId(group, column, columns.Length), group.Read(column, factor * RelativeFactor(column, columns[0])), null)
        {
            CurrentPa = column.CurrentPa is { } currentPa ? [(float)currentPa] : null,
            Protocol = protocol is null || group.Count == 0
                ? table.Facts.First("protocol")
                : protocol.LabelOf(protocol.Values[group.Row(0)]),
        };

    private static string SweepId(RowGroup group, Column column, int columnCount) =>
        group.Id is null
            ? column.SweepId ?? column.Name
            : columnCount == 1 ? group.Id : $"{group.Id}.{column.SweepId ?? column.Name}";

    private double RelativeFactor(Column column, Column first) => Unit.Ratio(UnitOf(column), UnitOf(first)) ?? throw file.Refuse(
        $"Columns {Wording.Quote(first.Name)} and {Wording.Quote(column.Name)} differ in unit.",
        "Give a channel pattern that matches Vm alone.");

    private IEnumerable<Note> Notes(Column[] columns)
    {
        if (columns.Length > 1 && columns[0].Signal is null)
        {
            yield return $"Read {columns.Length} columns as sweeps: "
                + $"{Wording.Quote(columns[0].Name)} to {Wording.Quote(columns[^1].Name)}.";
        }

        if (groups.Value.Any(group => group.Lead > 0))
        {
            yield return "Gaps in the sample times are treated as missing samples.";
        }

        if (table.RowCount - groups.Value.Sum(group => group.Count) is > 0 and int untimed)
        {
            yield return Note.Warning(
                $"Left out rows that are no sample of a sweep, or have no time: {untimed} of {table.RowCount}.");
        }

        if (groups.Value.Any(group => group.Round > 0))
        {
            yield return Note.Warning(
                $"The numbers in {Wording.Quote(trial!.Name)} start again, so each time is a new sweep. If the rows are of "
                + "different cells or conditions, tell them apart in a column called protocol.");
        }
    }
}
