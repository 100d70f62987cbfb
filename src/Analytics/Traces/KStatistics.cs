using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Traces;

/// <summary>Unbiased estimates of the first four cumulants across trials. Order n is NaN with fewer than n trials.</summary>
/// <param name="Counts">The trials that have a sample at each time.</param>
/// <param name="ByOrder">The mean first.</param>
internal sealed record KStatistics(int[] Counts, double[][] ByOrder)
{
    // The power sums of this many times stay in the second-level cache while every trial passes.
    private const int Chunk = 2048;

    // Loading and storing the sums costs more than adding to them, so several trials are added at once.
    private const int Group = 4;

    /// <summary>At every stride-th sample.</summary>
    public static KStatistics Of(IReadOnlyList<float[]> trials, int stride = 1)
    {
        int times = (trials[0].Length - 1) / stride + 1;
        double[][] byOrder = [new double[times], new double[times], new double[times], new double[times]];
        var result = new KStatistics(new int[times], byOrder);
        var sums = new PowerSums();
        float[][] gathered = [.. Enumerable.Range(0, Group).Select(_ => new float[Chunk])];
        var absent = new float[Chunk];
        Array.Fill(absent, float.NaN);
        for (int start = 0; start < times; start += Chunk)
        {
            int length = Math.Min(Chunk, times - start);
            ReadOnlySpan<float> Of(int trial) => trial >= trials.Count ? absent
                : stride == 1 && length == Chunk ? trials[trial].AsSpan(start, Chunk)
                : Gather(trials[trial], start, length, stride, gathered[trial % Group]);

            sums.Clear();
            for (int trial = 0; trial < trials.Count; trial += Group)
            {
                if (trial + 1 == trials.Count)
                {
                    sums.Add(Of(trial), length);
                }
                else
                {
                    sums.Add(Of(trial), Of(trial + 1), Of(trial + 2), Of(trial + 3), length);
                }
            }

            sums.WriteTo(result, start, length);
        }

        return result;
    }

    private static float[] Gather(float[] trial, int start, int length, int stride, float[] buffer)
    {
        for (int i = 0; i < length; i++)
        {
            buffer[i] = trial[(start + i) * stride];
        }

        return buffer;
    }

    /// <summary>Sums of powers about the first value seen at each time, which keeps their differences from cancelling.</summary>
    private sealed class PowerSums
    {
        private readonly Sums[] lanes = new Sums[Chunk / Vector<double>.Count];

        public void Clear() => Array.Clear(lanes);

        public void Add(ReadOnlySpan<float> values, int length)
        {
            ReadOnlySpan<Vector<float>> vectors = VectorsOf(values, length);
            for (int i = 0; i < vectors.Length; i++)
            {
                lanes[2 * i].Add(Vector.WidenLower(vectors[i]));
                lanes[2 * i + 1].Add(Vector.WidenUpper(vectors[i]));
            }
        }

        public void Add(
            ReadOnlySpan<float> first, ReadOnlySpan<float> second, ReadOnlySpan<float> third, ReadOnlySpan<float> fourth,
            int length)
        {
            ReadOnlySpan<Vector<float>> a = VectorsOf(first, length), b = VectorsOf(second, length);
            ReadOnlySpan<Vector<float>> c = VectorsOf(third, length), d = VectorsOf(fourth, length);
            for (int i = 0; i < a.Length; i++)
            {
                Lanes.FetchAhead(in a[i]);
                Lanes.FetchAhead(in b[i]);
                Lanes.FetchAhead(in c[i]);
                Lanes.FetchAhead(in d[i]);

                // A NaN in any of the four shows in their sum.
                Vector<float> any = a[i] + b[i] + (c[i] + d[i]);
                bool isWhole = Vector.EqualsAll(any, any);
                lanes[2 * i].Add(
                    Vector.WidenLower(a[i]), Vector.WidenLower(b[i]), Vector.WidenLower(c[i]), Vector.WidenLower(d[i]), isWhole);
                lanes[2 * i + 1].Add(
                    Vector.WidenUpper(a[i]), Vector.WidenUpper(b[i]), Vector.WidenUpper(c[i]), Vector.WidenUpper(d[i]), isWhole);
            }
        }

        public void WriteTo(KStatistics result, int start, int length)
        {
            Vector<double> one = Vector<double>.One, unknown = new(double.NaN);
            for (int i = 0; i < length; i += Vector<double>.Count)
            {
                ref readonly Sums sums = ref lanes[i / Vector<double>.Count];
                Vector<double> n = sums.Count, share = one / n;

                // The moments about the origin, and from them the central ones.
                Vector<double> mean = sums.First * share, square = mean * mean;
                Vector<double> s2 = sums.Second * share, s3 = sums.Third * share, s4 = sums.Fourth * share;
                Vector<double> m2 = Vector.MaxNative(s2 - square, Vector<double>.Zero);
                Vector<double> m3 = s3 - 3 * mean * s2 + 2 * mean * square;
                Vector<double> m4 = s4 - 4 * mean * s3 + 6 * square * s2 - 3 * square * square;
                Vector<double> unbias = n * n / ((n - one) * (n - 2 * one));
                ReadOnlySpan<Vector<double>> byOrder =
                [
                    sums.Origin + mean, n / (n - one) * m2, unbias * m3,
                    unbias * ((n + one) * m4 - 3 * (n - one) * m2 * m2) / (n - 3 * one),
                ];
                int filled = Math.Min(Vector<double>.Count, length - i);
                for (int order = 1; order <= byOrder.Length; order++)
                {
                    Vector<double> values = Vector.ConditionalSelect(Vector.LessThan(n, new(order)), unknown, byOrder[order - 1]);
                    Lanes.Store(values, result.ByOrder[order - 1], start + i);
                }

                for (int lane = 0; lane < filled; lane++)
                {
                    result.Counts[start + i + lane] = double.ConvertToIntegerNative<int>(n[lane]);
                }
            }
        }

        private static ReadOnlySpan<Vector<float>> VectorsOf(ReadOnlySpan<float> chunk, int length) =>
            MemoryMarshal.Cast<float, Vector<float>>(chunk)[..((length - 1) / Vector<float>.Count + 1)];
    }

    private struct Sums
    {
        public Vector<double> Origin;
        public Vector<double> Count;
        public Vector<double> First;
        public Vector<double> Second;
        public Vector<double> Third;
        public Vector<double> Fourth;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<double> a, Vector<double> b, Vector<double> c, Vector<double> d, bool isWhole)
        {
            Sums sums = this;
            if (isWhole)
            {
                sums.Origin = sums.OriginOr(a);
                sums.Count += new Vector<double>(Group);
                sums.AddPowers(a - sums.Origin);
                sums.AddPowers(b - sums.Origin);
                sums.AddPowers(c - sums.Origin);
                sums.AddPowers(d - sums.Origin);
            }
            else
            {
                sums.Add(a);
                sums.Add(b);
                sums.Add(c);
                sums.Add(d);
            }

            this = sums;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<double> value)
        {
            Vector<double> present = Vector.AsVectorDouble(Vector.Equals(value, value));
            Origin = OriginOr(value);
            Count += present & Vector<double>.One;
            AddPowers(present & (value - Origin));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private readonly Vector<double> OriginOr(Vector<double> first) =>
            Vector.ConditionalSelect(Vector.Equals(Count, Vector<double>.Zero), first, Origin);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void AddPowers(Vector<double> deviation)
        {
            Vector<double> square = deviation * deviation;
            First += deviation;
            Second += square;
            Third += square * deviation;
            Fourth += square * square;
        }
    }
}
