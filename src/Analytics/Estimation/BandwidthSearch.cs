using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>What cross-validation leaves out.</summary>
internal enum CrossValidation
{
    /// <summary>Whole trials, which are independent.</summary>
    Trials,

    /// <summary>Blocks of time, with a gap on either side in which the conductance forgets.</summary>
    Blocks,

    /// <summary>Single time bins. Shot noise is correlated between them, so this undersmooths clean traces.</summary>
    Samples,
}

/// <summary>The mean squared error on left-out data at each bandwidth tried, in rising order of bandwidth.</summary>
internal sealed record BandwidthSearch(CrossValidation LeftOut, double[] BandwidthsMs, double[] ErrorsNs2)
{
    private const int TimeFolds = 10;
    private const int SearchKnots = 6;
    private const double NarrowestBins = 4;
    private const int NarrowestBlocks = 3;
    private const int StepsPerOctave = 3;

    public double BestMs => BandwidthsMs[Array.IndexOf(ErrorsNs2, ErrorsNs2.Min())];

    /// <summary>The time after which the conductance of one event is mostly forgotten.</summary>
    public static double MemoryMs(Kernel kernel) => 2 * (kernel.RiseMs + kernel.DecayMs);

    /// <summary>Leaves out blocks if there are no repeats, and samples if the trace is too short for blocks.</summary>
    public static BandwidthSearch Run(
        ConductanceEstimate conductance, CrossValidation wanted, Kernel kernel, CancellationToken cancellation)
    {
        TimeGrid times = conductance.Total.Times;
        int block = (int)Math.Ceiling(MemoryMs(kernel) / times.StepMs);
        CrossValidation leftOut = Feasible(wanted, conductance, block);
        int narrowestForBlocks = leftOut == CrossValidation.Blocks ? NarrowestBlocks * block : 0;
        double narrowestMs = times.StepMs * Math.Max(NarrowestBins, narrowestForBlocks);
        int last = (int)Math.Max(0, StepsPerOctave * Math.Log2(times.Count * times.StepMs / narrowestMs));
        double BandwidthAt(int step) => narrowestMs * Math.Pow(2, (double)step / StepsPerOctave);

        var errors = new SortedDictionary<int, double>();
        var splits = Splits(conductance, leftOut, block);
        void Try(IEnumerable<int> steps)
        {
            int[] untried = [.. steps.Where(step => step >= 0 && step <= last && errors.TryAdd(step, 0))];
            foreach (var (train, test) in splits)
            {
                foreach (int step in untried)
                {
                    cancellation.ThrowIfCancellationRequested();
                    errors[step] += test.SquaredError(train.Smooth(BandwidthAt(step), SearchKnots));
                }
            }
        }

        // Whole octaves first, and then every step around the best of them.
        Try(Enumerable.Range(0, last / StepsPerOctave + 1).Select(octave => octave * StepsPerOctave));
        int best = errors.MinBy(entry => entry.Value).Key;
        Try(Enumerable.Range(best - StepsPerOctave, 2 * StepsPerOctave));

        double weight = conductance.Total.TotalWeight;
        double[] meanErrors = [.. errors.Values.Select(error => error / weight)];
        return new BandwidthSearch(leftOut, [.. errors.Keys.Select(BandwidthAt)], meanErrors);
    }

    private static CrossValidation Feasible(CrossValidation wanted, ConductanceEstimate conductance, int block) => wanted switch
    {
        CrossValidation.Samples => wanted,
        CrossValidation.Trials when conductance.Folds.Count > 0 => wanted,
        _ => conductance.Total.Times.Count >= (long)TimeFolds * block ? CrossValidation.Blocks : CrossValidation.Samples,
    };

    private static IEnumerable<(LocalLinearSmoother Train, HeldOutBins Test)> Splits(
        ConductanceEstimate conductance, CrossValidation leftOut, int block)
    {
        WeightedSeries total = conductance.Total;
        return leftOut switch
        {
            CrossValidation.Trials =>
                [.. conductance.Folds.Select(fold => (new LocalLinearSmoother(total.Plus(fold, -1)), new HeldOutBins(fold)))],
            CrossValidation.Blocks => SplitsInTime(total, block, gap: block),
            _ => SplitsInTime(total, block: 1, gap: 0),
        };
    }

    /// <summary>Each overwrites the one before, since all of them together would outweigh a single trace.</summary>
    private static IEnumerable<(LocalLinearSmoother Train, HeldOutBins Test)> SplitsInTime(
        WeightedSeries total, int block, int gap)
    {
        (WeightedSeries train, WeightedSeries test) = (WeightedSeries.Empty(total.Times), WeightedSeries.Empty(total.Times));
        (LocalLinearSmoother smoother, HeldOutBins heldOut) = (new(train), new(test));
        return Enumerable.Range(0, TimeFolds).Select(fold =>
        {
            SplitInTime(total.Sums, fold, block, gap, train.Sums, test.Sums);
            SplitInTime(total.Weights, fold, block, gap, train.Weights, test.Weights);
            smoother.Refresh();
            heldOut.Refresh();
            return (smoother, heldOut);
        });
    }

    private static void SplitInTime(double[] all, int fold, int block, int gap, double[] train, double[] test)
    {
        Range Within(int first, int end) => Math.Clamp(first, 0, all.Length)..Math.Clamp(end, 0, all.Length);
        all.CopyTo(train, 0);
        Array.Clear(test);
        for (int start = (fold - TimeFolds) * block; start - gap < all.Length; start += TimeFolds * block)
        {
            Range held = Within(start, start + block);
            train.AsSpan(Within(start - gap, start + block + gap)).Clear();
            all.AsSpan(held).CopyTo(test.AsSpan(held));
        }
    }
}
