using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>Tells whether an axis of an array counts channels instead of sweeps.</summary>
internal static class ChannelAxis
{
    /// <summary>A matrix with more traces than this is taken as sweeps, whatever their values.</summary>
    private const int MostMatrixChannels = 8;

    /// <summary>The most inputs of a usual digitiser.</summary>
    private const int MostChannels = 32;

    /// <summary>A slice for each channel. Empty if the array holds one.</summary>
    /// <param name="mayBeMixed">False if a unit or a name speaks for the whole array.</param>
    public static ArraySlice[] Slices(IDataArray array, Scaling scaling, bool mayBeMixed)
    {
        int[] axes = [.. array.LongAxes.OrderBy(axis => array.Shape[axis])];
        try
        {
            return axes switch
            {
                [int across, int time] when mayBeMixed && array.Shape[across] <= MostMatrixChannels =>
                    OfMatrix(array.ReadTraces<float>(time, scaling), across),
                [int first, int second, int time] when array.Shape[first] <= MostChannels =>
                    All(array, OfBlock(array, scaling, first, second, time)),
                _ => [],
            };
        }
        catch (RecordingException)
        {
            // The refusal comes again if this array is chosen.
            return [];
        }
    }

    private static ArraySlice[] All(IDataArray array, int axis) =>
        [.. Enumerable.Range(0, (int)array.Shape[axis]).Select(index => new ArraySlice(axis, index))];

    private static ArraySlice[] OfMatrix(float[][] traces, int axis)
    {
        int first = SampleGrid.LooksLikeTimes(traces[0].Length, index => traces[0][index]) ? 1 : 0;
        return AreMixed(traces[first..])
            ? [.. Enumerable.Range(first, traces.Length - first).Select(index => new ArraySlice(axis, index))]
            : [];
    }

    /// <summary>The axis along which the kind of signal changes; else the shorter, and of two equal ones the middle.</summary>
    private static int OfBlock(IDataArray array, Scaling scaling, int shorter, int longer, int time)
    {
        if (array.Shape[longer] > MostChannels)
        {
            return shorter;
        }

        bool shorterMixes = MixesAlong(shorter, longer), longerMixes = MixesAlong(longer, shorter);
        return shorterMixes != longerMixes ? shorterMixes ? shorter : longer
            : array.Shape[shorter] == array.Shape[longer] && longer == array.LongAxes[1] ? longer
            : shorter;

        bool MixesAlong(int axis, int other) => Enumerable.Range(0, (int)array.Shape[other])
            .All(index => AreMixed(array.ReadTraces<float>(time, scaling, new ArraySlice(other, index))));
    }

    /// <summary>Sweeps are mostly alike. Channels are not: at most half of them have the level of a membrane potential.</summary>
    private static bool AreMixed(float[][] traces)
    {
        string?[] units = [.. traces.Select(values => Levels.Of([new Trace("", values, null)]).LikelyUnit)];
        string? unit = units.Contains("mV") ? "mV" : units.FirstOrDefault(each => each is not null);
        return unit is not null && 2 * units.Count(each => each == unit) <= units.Length;
    }
}
