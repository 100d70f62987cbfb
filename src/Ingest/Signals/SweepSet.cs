using System.Numerics;
using System.Runtime.InteropServices;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>Makes traces keep the promises of a recording: one rate, distinct ids, finite values and shared currents.</summary>
internal static class SweepSet
{
    /// <summary>Allows for a rate that was stored in single precision, or taken from rounded times.</summary>
    public static bool IsSameRate(double firstHz, double secondHz) => Math.Abs(firstHz - secondHz) <= 1e-5 * firstHz;

    public static Recording ToRecording(string path, string format, string channel, IReadOnlyList<Trace> traces, List<Note> notes)
    {
        if (traces.Where(trace => trace.Values.Length == 0).Select(trace => trace.Id).ToArray() is [_, ..] empty)
        {
            notes.Add($"Left out empty sweeps: {Wording.List(empty)}.");
            traces = [.. traces.Where(trace => trace.Values.Length > 0)];
        }

        SizeLimits.Check(
            path, traces.Count, traces.Max(trace => trace.Values.Length), traces.Sum(trace => (long)trace.Values.Length));
        double rateHz = CommonRate(traces, notes);
        var currents = new CurrentPool();
        var uses = new Dictionary<string, int>();
        List<Sweep> sweeps = [];
        int infinite = 0;
        foreach (Trace stored in traces)
        {
            infinite += RemoveInfinities(stored.Values);
            double step = stored.SampleRateHz!.Value / rateHz;
            Trace trace = IsSameRate(step, 1) ? stored : stored.Transform(values => Resample(values, step));
            int use = uses[trace.Id] = uses.GetValueOrDefault(trace.Id) + 1;
            sweeps.Add(currents.Tidy(trace with { Id = use == 1 ? trace.Id : $"{trace.Id}#{use}" }).ToSweep());
        }

        if (infinite > 0)
        {
            notes.Add($"{infinite} infinite samples are treated as missing.");
        }

        return new Recording(path, format, channel, rateHz, sweeps)
        {
            Notes = [.. notes.Distinct().Where(note => !note.IsWarning).Select(note => note.Text)],
            Warnings = [.. notes.Distinct().Where(note => note.IsWarning).Select(note => note.Text)],
            SweepsOfWarning = notes.Where(note => note.Sweeps is not null).DistinctBy(note => note.Text)
                .ToDictionary(note => note.Text, note => note.Sweeps!),
        };
    }

    public static void CheckRates(string path, IReadOnlyList<Trace> traces)
    {
        foreach (double rateHz in traces.Select(trace => trace.SampleRateHz!.Value)
            .Where(rateHz => rateHz is not (>= 0.01 and <= 1e8)))
        {
            throw new RecordingException(
                path, $"The sample rate is {Wording.Number(rateHz)} Hz.",
                $"Give the true one {Wording.Setting("sample_rate", "10kHz")}.");
        }
    }

    private static double CommonRate(IReadOnlyList<Trace> traces, List<Note> notes)
    {
        double lowestHz = traces.Min(trace => trace.SampleRateHz!.Value);
        string[] faster = [.. traces.Where(trace => !IsSameRate(trace.SampleRateHz!.Value, lowestHz)).Select(trace => trace.Id)];
        if (faster.Length > 0)
        {
            notes.Add(Note.Warning(
                $"The sweeps differ in sample rate, so these were resampled to the lowest, {Wording.Number(lowestHz)} Hz: "
                + $"{Wording.List(faster)}."));
        }

        if (lowestHz < 200)
        {
            notes.Add(Note.Warning(
                $"A sample rate of {Wording.Number(lowestHz)} Hz is too low for synaptic events: check the unit of time."));
        }

        return lowestHz;
    }

    /// <summary>
    /// Takes the nearest sample. Averaging or interpolating would give these sweeps less variance than the others.
    /// </summary>
    private static float[] Resample(float[] values, double step)
    {
        float[] resampled = new float[Math.Max(1, (int)Math.Round(values.Length / step))];
        for (int index = 0; index < resampled.Length; index++)
        {
            resampled[index] = values[Math.Min(values.Length - 1, (int)Math.Round(index * step))];
        }

        return resampled;
    }

    private static int RemoveInfinities(float[] values)
    {
        int count = 0;
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values.AsSpan());
        Vector<float> any = Vector<float>.Zero;
        foreach (Vector<float> vector in vectors)
        {
            any |= Vector.IsInfinity(vector);
        }

        int start = Vector.AsVectorInt32(any) == Vector<int>.Zero ? vectors.Length * Vector<float>.Count : 0;
        foreach (ref float value in values.AsSpan(start))
        {
            count += float.IsInfinity(value) ? 1 : 0;
            value = float.IsInfinity(value) ? float.NaN : value;
        }

        return count;
    }
}
