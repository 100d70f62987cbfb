using System.Numerics;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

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
        void Try(IEnumerable<int> steps)
        {
            int[] untried = [.. steps.Where(step => step >= 0 && step <= last && errors.TryAdd(step, 0))];
            foreach (var (train, test) in Splits(conductance, leftOut, block))
            {
                var smoother = new LocalLinearSmoother(train);
                foreach (int step in untried)
                {
                    cancellation.ThrowIfCancellationRequested();
                    errors[step] += SquaredError(smoother.Smooth(BandwidthAt(step), SearchKnots), times, test);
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

    private static IEnumerable<(WeightedSeries Train, List<HeldOut> Test)> Splits(
        ConductanceEstimate conductance, CrossValidation leftOut, int block)
    {
        WeightedSeries total = conductance.Total;
        IEnumerable<int> timeFolds = Enumerable.Range(0, TimeFolds);
        return leftOut switch
        {
            CrossValidation.Trials => conductance.Folds.Select(fold =>
                (total.Plus(fold, -1), HoldOut(fold, 0, fold.Times.Count, new(fold.Times.Count)))),
            CrossValidation.Blocks => timeFolds.Select(fold => SplitInTime(total, fold, block, gapBlocks: 1)),
            _ => timeFolds.Select(fold => SplitInTime(total, fold, block: 1, gapBlocks: 0)),
        };
    }

    private static (WeightedSeries Train, List<HeldOut> Test) SplitInTime(
        WeightedSeries total, int fold, int block, int gapBlocks)
    {
        WeightedSeries train = total with { Sums = [.. total.Sums], Weights = [.. total.Weights] };
        int count = total.Times.Count;
        List<HeldOut> test = new(count / TimeFolds + block);
        for (int start = (fold - TimeFolds) * block; start - gapBlocks * block < count; start += TimeFolds * block)
        {
            int gap = gapBlocks * block;
            Range removed = Math.Clamp(start - gap, 0, count)..Math.Clamp(start + block + gap, 0, count);
            train.Sums.AsSpan(removed).Clear();
            train.Weights.AsSpan(removed).Clear();
            HoldOut(total, Math.Max(start, 0), Math.Min(start + block, count), test);
        }

        return (train, test);
    }

    private static List<HeldOut> HoldOut(WeightedSeries series, int first, int end, List<HeldOut> test)
    {
        for (int bin = first; bin < end; bin++)
        {
            if (series.Weights[bin] > WeightedSeries.LeastWeight)
            {
                test.Add(new HeldOut(bin, series.Sums[bin] / series.Weights[bin], series.Weights[bin]));
            }
        }

        return test;
    }

    /// <summary>The curve's knots fall on every 2^n-th of the times, so it is interpolated on the way.</summary>
    private static double SquaredError(Curve predicted, TimeGrid times, List<HeldOut> test)
    {
        double[] knots = predicted.Values;
        int spacing = (int)Math.Round(predicted.Times.StepMs / times.StepMs), level = BitOperations.Log2((uint)spacing);
        double perStep = 1.0 / spacing, sum = 0;
        foreach (ref HeldOut each in CollectionsMarshal.AsSpan(test))
        {
            int knot = each.Bin >> level;
            double left = knots[knot], rise = knots[Math.Min(knot + 1, knots.Length - 1)] - left;
            double error = each.Mean - left - rise * perStep * (each.Bin & (spacing - 1));
            sum += each.Weight * error * error;
        }

        return sum;
    }

    private readonly record struct HeldOut(int Bin, double Mean, double Weight);
}
