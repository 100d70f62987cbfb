using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>A vector of sample times, under the name that its author gave it.</summary>
/// <param name="MatrixAxis">
/// If the times are the first row or column of a matrix of sweeps, the axis along which they run.
/// </param>
internal sealed record TimeVector(string Name, IDataArray Array, int? MatrixAxis = null)
{
    public double[] Read() => MatrixAxis is { } axis
        ? Array.ReadTraces<double>(axis, Scaling.None, new ArraySlice(Array.LongAxes.First(other => other != axis), 0))[0]
        : Array.ReadTraces<double>(Array.LongAxes[0], StoredScaling.Of(Array))[0];
}

/// <summary>
/// Looks for what describes a series: in its attributes, then in those and the variables of each group around it.
/// </summary>
internal sealed class SeriesFacts(SourceFile file, ReadOptions options)
{
    private static readonly string[] SteadyCurrentNames = ["current", "current_pA", "current_nA", "current_A"];

    private readonly Dictionary<IDataNode, Dictionary<string, Lazy<string?>>> statements = [];
    private readonly Dictionary<IDataNode, ILookup<string, TimeVector>> vectors = [];
    private readonly Dictionary<IDataArray, float[]> currents = [];
    private (TimeVector? Vector, SampleTimes? Times) last;

    public StatedFacts Of(Series series) => new(
    [
        Finder(series.Array),
        key => series.Fields?.FirstOrDefault(field => StatedFacts.Key(field.Key) == key).Value?.ReadText(),
        .. Groups(series).Select(Finder),
    ]);

    public string? UnitOf(Series series) => Units(series).FirstOrDefault();

    public IEnumerable<Note> UnitConflicts(Series series) =>
        options.Unit is null && Units(series).ToArray() is [string used, ..] units
            ? units.Where(unit => Unit.Ratio(unit, used) is not (null or 1)).Take(1).Select(other => Note.Warning(
                $"The file gives the unit as both {used} and {other}. The one nearest to the data, {used}, is used."))
            : [];

    /// <summary>Vectors named as time, nearest first. If a group has times{2}, its times{1} are not for v{2}.</summary>
    public IEnumerable<TimeVector> TimeVectors(Series series) =>
        (series.Fields?.Select(field => new TimeVector(field.Key, field.Value)) ?? []).Where(IsTime)
            .Concat(Groups(series).Select(VectorsIn).SelectMany(found => found[Digits(series.Name)].ToArray() is [_, ..] own
                ? own.Concat(found[""])
                : found.SelectMany(alike => alike)));

    public SampleClock ClockOf(Series series, TimeVector? vector, string? conventionalUnit)
    {
        StatedFacts stated = Of(series);
        if (vector is null)
        {
            return new SampleClock(file, options, stated, null, conventionalUnit);
        }

        if (last.Vector != vector)
        {
            double[] times = vector.Read();
            string? unit = vector.MatrixAxis is null
                ? OwnUnit(vector.Array) ?? SignalNames.UnitIn(vector.Name) ?? NamedUnit(stated, vector.Name)
                : null;
            last = (vector, new SampleTimes(vector.Name, unit, times.Length, index => times[index]));
        }

        return new SampleClock(file, options, stated, last.Times, conventionalUnit);
    }

    /// <summary>A trial's current from an attribute such as current_pA, or from an array with a current for each trial.</summary>
    public float[]? SteadyCurrent(Series series, int trials, int trial)
    {
        IDataArray? array = SteadyCurrentNames.Select(series.Scope.Array).FirstOrDefault(
            found => found is { IsNumeric: true, LongAxes.Length: <= 1 } && found.Count == trials);
        if (array is not null
            && Unit.FactorOf(UnitOf(new Series(array.Path, array, series.Scope)), Measure.Current) is { } factor)
        {
            return [(currents.GetValueOrDefault(array) ?? (currents[array] = ReadScaled(array, factor)))[trial]];
        }

        return Of(series).Number("currentpa") is { } currentPa ? [(float)currentPa] : null;
    }

    /// <summary>The values of an array with at most one long axis.</summary>
    public static float[] ReadScaled(IDataArray array, double factor)
    {
        Scaling scaling = StoredScaling.Of(array).Times(factor);
        return array.LongAxes is [int axis]
            ? array.ReadTraces<float>(axis, scaling)[0]
            : [.. array.ReadNumbers().Select(value => (float)scaling.Apply(value))];
    }

    public static string? OwnUnit(IDataNode node) =>
        node.AttributeNames.Where(name => StatedFacts.Key(name) is "unit" or "units").Select(node.Text).FirstOrDefault();

    /// <summary>
    /// Nearest first. A group's unit is not lent to a series that is called a current unless it is one of current.
    /// </summary>
    private IEnumerable<string> Units(Series series)
    {
        StatedFacts stated = Of(series);
        return new[] { OwnUnit(series.Array), SignalNames.UnitIn(series.Name), NamedUnit(stated, series.Name) }.OfType<string>()
            .Concat(stated.Units.Where(
                shared => !SignalNames.IsCurrent(series.Path) || Unit.FactorOf(shared, Measure.Current) is not null));
    }

    /// <summary>As signal_units stands beside signal in Neo's files.</summary>
    private static string? NamedUnit(StatedFacts stated, string name) =>
        stated.First(StatedFacts.Key(name) + "unit", StatedFacts.Key(name) + "units");

    private static string Digits(string name) => string.Concat(name.Where(char.IsAsciiDigit));

    private ILookup<string, TimeVector> VectorsIn(IDataNode group) => vectors.GetValueOrDefault(group) ?? (vectors[group] =
        group.Children.OfType<IDataArray>().Select(array => new TimeVector(array.Name, array)).Where(IsTime)
            .ToLookup(vector => Digits(vector.Name)));

    private static bool IsTime(TimeVector vector) =>
        vector.Array is { IsNumeric: true, LongAxes.Length: 1 } && SignalNames.IsTime(vector.Name);

    private static IEnumerable<IDataNode> Groups(Series series)
    {
        for (IDataNode? group = series.Scope; group is not null; group = group.Parent)
        {
            // MATLAB's /#refs# names its members a, b, c and so on, which state nothing.
            if (!group.Name.StartsWith('#'))
            {
                yield return group;
            }
        }
    }

    private Func<string, string?> Finder(IDataNode node) => key => Statements(node).GetValueOrDefault(key)?.Value;

    private Dictionary<string, Lazy<string?>> Statements(IDataNode node)
    {
        if (!statements.TryGetValue(node, out Dictionary<string, Lazy<string?>>? found))
        {
            statements[node] = found = [];
            foreach (string name in node.AttributeNames)
            {
                found.TryAdd(StatedFacts.Key(name), new Lazy<string?>(() => node.Text(name)));
            }

            foreach (IDataArray variable in node.Children.OfType<IDataArray>())
            {
                found.TryAdd(StatedFacts.Key(variable.Name), new Lazy<string?>(
                    () => variable.ReadText() is { } text ? text + OwnUnit(variable) : null));
            }
        }

        return found;
    }
}
