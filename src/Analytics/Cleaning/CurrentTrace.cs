namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>The current of one sweep: an exact command, or a recorded channel with its noise.</summary>
internal sealed class CurrentTrace
{
    /// <summary>Differences smaller than this are a wandering bias or offset, not another stimulus.</summary>
    public const double SmallestDifferencePa = 0.9;

    private const double NoiseFreePa = 0.02;
    private const double GainTolerance = 0.005;
    private const int MostBlocks = 200_000;
    private const int Stretches = 20;

    private readonly float[] values;
    private readonly double stepMs;
    private readonly double noisePa;
    private readonly double largestPa;

    /// <summary>Takes one value if constant, else one per sample. Gaps are filled in place.</summary>
    public CurrentTrace(float[] currentPa, double stepMs)
    {
        FillGaps(currentPa);
        (float low, float high) = Samples.Range(currentPa);
        values = high - low > NoiseFreePa ? currentPa : [low <= high ? currentPa[0] : 0];
        this.stepMs = stepMs;
        largestPa = low <= high ? Math.Max(-low, high) : 0;
        noisePa = values.Length == 1 ? 0 : double.MaxNumber(0, NoiseLevel.Of(values, stepMs));
    }

    private bool IsNoisy => noisePa > NoiseFreePa;

    /// <summary>The current that matching traces share, without their noise. One value if it is constant.</summary>
    public static float[] Idealise(IReadOnlyList<CurrentTrace> repeats)
    {
        CurrentTrace longest = repeats.MaxBy(trace => trace.values.Length)!;
        if (longest.values.Length == 1)
        {
            return [(float)repeats.Average(trace => (double)trace.values[0])];
        }

        if (!longest.IsNoisy)
        {
            return longest.values;
        }

        float[] mean = repeats.Count == 1 ? longest.values : Average(repeats, longest.values.Length);
        double noise = NoiseLevel.Of(mean, longest.stepMs);

        // A broadband stimulus looks like noise but is not: no amplifier is this noisy, and the cell received all of it.
        return noise > CurrentLevels.MostNoisePa ? mean
            : CurrentLevels.Fit(mean, BlockLength(mean.Length, longest.stepMs), noise) ?? Smooth(mean, longest.stepMs, noise);
    }

    /// <summary>Whether two currents agree within their noise, at every moment and on average, while both last.</summary>
    public bool Matches(CurrentTrace other)
    {
        if (values.AsSpan().SequenceEqual(other.values))
        {
            return true;
        }

        int length = values.Length == 1 || other.values.Length == 1
            ? Math.Max(values.Length, other.values.Length)
            : Math.Min(values.Length, other.values.Length);
        double noise = Math.Min(double.Hypot(noisePa, other.noisePa), CurrentLevels.MostNoisePa);
        double floor =
            SmallestDifferencePa * (IsNoisy || other.IsNoisy ? 2 : 1) + GainTolerance * Math.Max(largestPa, other.largestPa);
        int block = Math.Min(length, BlockLength(length, stepMs));
        int stretch = Math.Max(block, length / Stretches);
        return Agrees(other, length, stretch, floor + 6 * noise * Math.Sqrt((double)block / stretch))
            && Agrees(other, length, block, floor + 6 * noise);
    }

    private static int BlockLength(int length, double stepMs) => Math.Max(Samples.In(1, stepMs), length / MostBlocks);

    private static void FillGaps(float[] currentPa)
    {
        if (Samples.ShiftAndMarkMissing(currentPa, 0) == 0)
        {
            return;
        }

        float last = Array.Find(currentPa, float.IsFinite);
        foreach (ref float value in currentPa.AsSpan())
        {
            last = value = float.IsNaN(value) ? last : value;
        }
    }

    private static float[] Average(IReadOnlyList<CurrentTrace> repeats, int length)
    {
        float[] mean = new float[length];
        int count = 0;

        // Longest first, so that at every sample the traces so far are all that have one.
        foreach (CurrentTrace trace in repeats.Where(trace => trace.values.Length > 1)
            .OrderByDescending(trace => trace.values.Length))
        {
            float weight = 1f / ++count;
            for (int index = 0; index < trace.values.Length; index++)
            {
                mean[index] += weight * (trace.values[index] - mean[index]);
            }
        }

        return mean;
    }

    /// <summary>A running mean over 1 ms, except where it would move a sample by more than noise can, as at an edge.</summary>
    private static float[] Smooth(float[] currentPa, double stepMs, double noisePa)
    {
        int reach = Samples.In(0.5, stepMs);
        float[] smooth = [.. currentPa];
        double sum = 0;
        for (int index = 0; index < currentPa.Length; index++)
        {
            sum += currentPa[index] - (index > 2 * reach ? (double)currentPa[index - 2 * reach - 1] : 0);
            double mean = sum / (2 * reach + 1);
            if (index >= 2 * reach && Math.Abs(mean - currentPa[index - reach]) < 5 * noisePa)
            {
                smooth[index - reach] = (float)mean;
            }
        }

        return smooth;
    }

    private bool Agrees(CurrentTrace other, int length, int block, double tolerancePa)
    {
        for (int first = 0; first + block <= length; first += block)
        {
            if (Math.Abs(MeanOver(first, block) - other.MeanOver(first, block)) > tolerancePa)
            {
                return false;
            }
        }

        return true;
    }

    private double MeanOver(int first, int count) => values.Length == 1 ? values[0] : Samples.Mean(values.AsSpan(first, count));
}
