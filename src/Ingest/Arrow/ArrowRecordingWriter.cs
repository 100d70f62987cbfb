using System.Globalization;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Arrow;

/// <summary>Writes the wide layout, or the long one if the sweeps differ in length or a current varies.</summary>
internal static class ArrowRecordingWriter
{
    private const int BatchRows = 1 << 16;

    public static void Write(Stream stream, Recording recording, IReadOnlyDictionary<string, string> attributes)
    {
        IReadOnlyList<Sweep> sweeps = recording.Sweeps;
        bool isWide = sweeps.All(
            sweep => sweep.VoltageMv.Length == sweeps[0].VoltageMv.Length && sweep.CurrentPa is not { Length: > 1 });
        var metadata = new Dictionary<string, string>(attributes)
        {
            [LayoutVersion.Key] = LayoutVersion.Current,
            ["sample_rate_hz"] = recording.SampleRateHz.ToString(CultureInfo.InvariantCulture),
        };
        if (sweeps.Any(sweep => sweep.StimulusTimesMs is not null))
        {
            metadata[Tables.StimulusLists.Key] = Tables.StimulusLists.Format(sweeps);
        }

        Field time = FieldOf("time_s", DoubleType.Default, "s");
        Field[] fields = isWide
            ? [time, .. sweeps.Select(TrialField)]
            : [new Field("trial", Int32Type.Default, false), time, FieldOf("vm_mV", FloatType.Default, "mV"),
                FieldOf("current_pA", FloatType.Default, "pA")];
        var schema = new Schema(fields, metadata.OrderBy(pair => pair.Key, StringComparer.Ordinal));
        using var writer = new ArrowFileWriter(stream, schema, leaveOpen: true);
        for (int trial = 0; trial < (isWide ? 1 : sweeps.Count); trial++)
        {
            Sweep sweep = sweeps[trial];
            for (int start = 0; start < sweep.VoltageMv.Length; start += BatchRows)
            {
                int count = Math.Min(BatchRows, sweep.VoltageMv.Length - start);
                IArrowArray times = ArrayOf<double>(
                    [.. Enumerable.Range(start, count).Select(index => index / recording.SampleRateHz)], DoubleType.Default);
                IArrowArray[] columns = isWide
                    ? [times, .. sweeps.Select(each => Slice(each.VoltageMv, start, count))]
                    : [ArrayOf<int>([.. Enumerable.Repeat(trial, count)], Int32Type.Default), times,
                        Slice(sweep.VoltageMv, start, count), Slice(sweep.CurrentPa ?? [float.NaN], start, count)];
                writer.WriteRecordBatch(new RecordBatch(schema, columns, count));
            }
        }

        writer.WriteEnd();
    }

    private static Field FieldOf(string name, IArrowType type, string unit) => new(name, type, false, [new("unit", unit)]);

    private static Field TrialField(Sweep sweep, int index) => new($"trial_{index}", FloatType.Default, false,
    [
        new("unit", "mV"),
        new("trial", sweep.Id),
        .. sweep.CurrentPa?.Select(currentPa =>
            KeyValuePair.Create("current_pA", currentPa.ToString(CultureInfo.InvariantCulture))) ?? [],
    ]);

    /// <summary>One value stands for a constant.</summary>
    private static IArrowArray Slice(float[] values, int start, int count) =>
        ArrayOf<float>(
            values.Length == 1 ? Enumerable.Repeat(values[0], count).ToArray() : values.AsSpan(start, count), FloatType.Default);

    private static IArrowArray ArrayOf<T>(ReadOnlySpan<T> values, IArrowType type)
        where T : struct => ArrowArrayFactory.BuildArray(
            new ArrayData(
                type, values.Length, 0, 0, [ArrowBuffer.Empty, new ArrowBuffer(MemoryMarshal.AsBytes(values).ToArray())]));
}
