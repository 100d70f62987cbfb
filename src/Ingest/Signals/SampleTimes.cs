namespace RecordingPipeline.Ingest.Signals;

/// <summary>The times that a file stores beside its samples.</summary>
/// <param name="unit">Their own unit, if they state one.</param>
internal sealed class SampleTimes(string name, string? unit, int count, Func<int, double> timeAt)
{
    private UnevenTimes? uneven;

    public string Name => name;

    public string? Unit => unit;

    public int Count => count;

    /// <summary>Null if they do not rise in even steps.</summary>
    public SampleGrid? Grid { get; } = SampleGrid.Fit(count, timeAt);

    public UnevenTimes Uneven => uneven ??= new UnevenTimes(count, timeAt);
}

/// <summary>Times that fit no even grid: rounded too coarsely, jittered, or the variable steps of a simulator.</summary>
internal sealed class UnevenTimes
{
    /// <summary>Among steps that are otherwise regular, one this many times longer is a gap.</summary>
    private const int GapSteps = 5;

    private readonly int count;
    private readonly Func<int, double> timeAt;
    private readonly double longestBridged;

    public UnevenTimes(int count, Func<int, double> timeAt)
    {
        (this.count, this.timeAt) = (count, timeAt);
        double meanStep = Duration / (count - 1), departure = 0, shortest = double.PositiveInfinity, longest = 0;
        int repeats = 1, mostRepeats = 1;
        for (int index = 1; index < count && FirstFault is null; index++)
        {
            double step = timeAt(index) - timeAt(index - 1);
            (shortest, longest) = (Math.Min(shortest, step), Math.Max(longest, step));
            FirstFault = step >= 0 && meanStep > 0 && double.IsFinite(meanStep) ? null : index;
            repeats = step == 0 ? repeats + 1 : 1;
            mostRepeats = Math.Max(mostRepeats, repeats);
            departure = Math.Max(departure, Math.Abs(timeAt(index) - Start - (index * meanStep)));
        }

        int spacing = Math.Max(1, count / 1001);
        double[] steps =
            [.. Enumerable.Range(0, (count - 1) / spacing).Select(k => timeAt((k * spacing) + 1) - timeAt(k * spacing)).Order()];
        double median = steps[steps.Length / 2];

        // Rounding that gives n samples one time moves none of them by more than n + 1 steps. Finer rounding makes the steps
        // differ by one last digit, decimal or binary, which jitter and dropped samples do not.
        AreRounded = FirstFault is null && (mostRepeats > 1
            ? departure <= (mostRepeats + 1) * meanStep
            : departure <= meanStep && longest < 2.01 * shortest
                && (IsPower(longest - shortest, 10) || IsPower(longest - shortest, 2)));
        Step = AreRounded || !(median > 0) ? meanStep : median;
        RelativeError = AreRounded ? Math.Min(0.02, (mostRepeats + 1.0) / count) : 0.02;
        bool isRegular = steps[steps.Length / 10] > median / 2 && steps[steps.Length * 9 / 10] < 2 * median;
        longestBridged = isRegular ? GapSteps * median : double.PositiveInfinity;
    }

    public double Start => timeAt(0);

    public double Duration => timeAt(count - 1) - Start;

    /// <summary>The first sample whose time is missing or goes back.</summary>
    public int? FirstFault { get; }

    /// <summary>Whether the samples were taken at even steps, and only their times were written with too few digits.</summary>
    public bool AreRounded { get; }

    /// <summary>The typical step.</summary>
    public double Step { get; }

    public double RelativeError { get; }

    public double LengthAt(double step) => Math.Floor((Duration / step) + 1e-6) + 1;

    /// <summary>Interpolates linearly at even steps from the first time. A gap gives missing samples.</summary>
    public float[] Resample(float[] values, double step)
    {
        float[] resampled = new float[(int)LengthAt(step)];
        double start = Start;
        for (int index = 0, next = 1; index < resampled.Length; index++)
        {
            double time = start + (index * step);
            while (next < count - 1 && timeAt(next) < time)
            {
                next++;
            }

            double interval = timeAt(next) - timeAt(next - 1), share = (time - timeAt(next - 1)) / interval;
            resampled[index] = share <= 0 ? values[next - 1]
                : !(share < 1) ? values[next]
                : interval > longestBridged ? float.NaN
                : (float)(values[next - 1] + (share * (values[next] - values[next - 1])));
        }

        return resampled;
    }

    private static bool IsPower(double number, int radix) =>
        Math.Log(number, radix) is var exponent && Math.Abs(exponent - Math.Round(exponent)) < 1e-3;
}
