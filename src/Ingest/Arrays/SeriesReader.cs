using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>Reads one array as sweeps: finds its time axis and its times, and scales it.</summary>
internal sealed class SeriesReader(SourceFile file, ReadOptions options, ArrayConventions conventions)
{
    public SeriesFacts Facts { get; } = new(file, options);

    public Scaling ScalingOf(Series series) => conventions.Scaling?.Invoke(series) ?? StoredScaling.Of(series.Array);

    /// <param name="isAlone">Whether it is the channel's only array, so that its sweeps need no prefix.</param>
    public ChannelData Read(Series series, string id, bool isAlone, double factor)
    {
        IDataArray array = series.Array;
        Scaling scaling = ScalingOf(series).Times(factor);
        TimeVector[] vectors = [.. Facts.TimeVectors(series)];
        int timeAxis = TimeAxis(series, vectors, scaling);
        ArraySlice[] slices = series.Slice is { } slice ? [slice] : [];
        float[][] rows = array.ReadTraces<float>(timeAxis, scaling, slices);
        TimeVector? times = vectors.FirstOrDefault(vector => vector.Array.Count == rows[0].Length);
        List<Note> notes = [.. StoredScaling.Notes(array), .. Facts.UnitConflicts(series)];
        if (array.IsInAnotherFile)
        {
            notes.Add("Samples were read through a link from another file, whose changes a rerun does not notice.");
        }

        if (StartsWithTimes(series, timeAxis, rows))
        {
            (times, rows) = (times ?? new TimeVector(series.Path, array, timeAxis), slices.Length > 0 ? rows : rows[1..]);
            notes.Add($"The first trace of {Wording.Quote(series.Path)} only rises, so it was taken as the sample times.");
        }

        if (rows.Length > 1 && timeAxis != conventions.TimeAxis?.Invoke(series))
        {
            notes.Add($"Read {Wording.Quote(series.Path)} as {rows.Length} trials x {rows[0].Length} samples.");
        }

        SampleClock clock = Facts.ClockOf(series, times, conventions.TimeUnit?.Invoke(series));
        string? protocol = Facts.Of(series).First("protocol");
        return new ChannelData([.. rows.SelectMany((values, index) => clock.Arrange(new Trace(
            rows.Length == 1 ? id : $"{(isAlone ? "" : id + ".")}{index + (conventions.IsMatlab ? 1 : 0)}", values, null)
        {
            Protocol = protocol,
            CurrentPa = options.CurrentChannel is null ? Facts.SteadyCurrent(series, rows.Length, index) : null,
        }))])
        { Notes = [.. notes, .. clock.Notes], OpenTiming = clock.OpenTiming };
    }

    private static bool StartsWithTimes(Series series, int timeAxis, float[][] rows)
    {
        float[]? first = series.Array.LongAxes.Length != 2 ? null
            : series.Slice is not { } slice ? rows[0]
            : slice.Index > 0 ? series.Array.ReadTraces<float>(timeAxis, Scaling.None, slice with { Index = 0 })[0]
            : null;
        return first is not null && SampleGrid.LooksLikeTimes(first.Length, index => first[index]);
    }

    private int TimeAxis(Series series, TimeVector[] vectors, Scaling scaling)
    {
        IDataArray array = series.Array;
        int[] axes = [.. array.LongAxes.Where(axis => axis != series.Slice?.Axis)];
        if (axes.Length != 2)
        {
            return axes.Length == 1 ? axes[0] : throw NoMatrix(series, axes);
        }

        long rows = array.Shape[axes[0]], columns = array.Shape[axes[1]];
        int[] timed = [.. axes.Where(axis => vectors.Any(vector => vector.Array.Count == array.Shape[axis]))];
        ArraySlice[] slices = series.Slice is { } slice ? [slice] : [];
        return options.TimeAxis is { } given ? axes[Math.Clamp(given, 0, 1)]
            : timed.Length == 1 ? timed[0]
            : conventions.TimeAxis?.Invoke(series) ?? axes[MatrixOrientation.TimeAxis(
                file, series.Path, rows, columns, () => array.ReadTraces<float>(axes[rows > columns ? 0 : 1], scaling, slices))];
    }

    private RecordingException NoMatrix(Series series, int[] axes)
    {
        long[] shape = series.Array.Shape;
        string remedy = "Save the Vm channel as a matrix of trials x samples.";
        if (axes.Length == 3 && series.Slice is null)
        {
            var first = new ArraySlice(axes.MinBy(axis => shape[axis]), 0);
            string name = SliceNames.Of(series.Path, shape.Length, first, conventions.IsMatlab);
            remedy = $"Name the slice that holds Vm {Wording.Setting("channel", name)}.";
        }

        return file.Refuse(
            $"{Wording.Quote(series.Path)} has the shape {string.Join(" x ", shape)}, which is not one of trials and time.",
            remedy);
    }
}
