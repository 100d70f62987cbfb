using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>
/// The correlation of Vm at a reference time with Vm a lag later. No reference time: averaged over a long trace.
/// </summary>
internal sealed record AutocorrelationCurve(double? ReferenceMs, double[] LagMs, double[] Measured, double[] Predicted);

/// <summary>A histogram of Vm beside predicted densities, per mV at the bin centres. No time: over a whole long trace.</summary>
internal sealed record DensityComparison(
    double? TimeMs, double[] VoltageMv, double[] Measured, double[] Gaussian, double[] Edgeworth3, double[] Edgeworth4)
{
    /// <summary>The largest probability that one of the Edgeworth series puts below zero.</summary>
    public double NegativeMass { get; init; }
}

/// <summary>The autocorrelation and histogram of Vm across trials at chosen times, beside their predictions with noise.</summary>
internal sealed class Snapshots(ModelPrediction prediction, KStatistics measured, AddedVariance added)
{
    public const int Lags = 60;
    public const double MemoriesShown = 2;

    private const int FewestTrials = 3;
    private const int BinsForOneTrace = 60;
    private const int BinsForOneTime = 24;

    private double[][] Predicted => prediction.ByCondition[0];

    /// <summary>At those of the times that lie in the recording and have enough trials. No times chooses three.</summary>
    public (AutocorrelationCurve[] Autocorrelations, DensityComparison[] Densities) At(
        IReadOnlyList<double> timesMs, CancellationToken cancellation)
    {
        TimeGrid grid = prediction.Grid;
        IEnumerable<int> wanted = timesMs.Count == 0 ? TypicalIndices() : timesMs
            .Where(timeMs => timeMs >= grid.StartMs && timeMs <= grid.EndMs)
            .Select(timeMs => (int)Math.Round((timeMs - grid.StartMs) / grid.StepMs));
        int[] indices = [.. wanted.Where(index => HasTrials(index) && TotalVariance(index) > 0).Distinct().Order()];
        return ([.. indices.Select(index => Autocorrelation(index, cancellation))], [.. indices.Select(DensityAt)]);
    }

    /// <summary>A histogram beside the Gaussian and Edgeworth densities of the predicted cumulants.</summary>
    public static DensityComparison Density(double? timeMs, double[] valuesMv, double[] cumulants, AddedVariance added)
    {
        cumulants[1] += added.Total;
        double sd = Math.Sqrt(cumulants[1]);
        double low = Math.Min(cumulants[0] - 3.5 * sd, valuesMv.Quantile(0.001));
        double high = Math.Max(cumulants[0] + 4 * sd, valuesMv.Quantile(0.999));
        int bins = timeMs is null ? BinsForOneTrace : BinsForOneTime;
        double width = (high - low) / bins * (1 + 1e-9);
        double[] centres = [.. Enumerable.Range(0, bins).Select(bin => low + (bin + 0.5) * width)];
        var measured = new double[bins];
        foreach (double value in valuesMv.Where(value => value >= low && value <= high))
        {
            measured[(int)((value - low) / width)] += 1 / (width * valuesMv.Length);
        }

        EdgeworthDensity[] series = [.. Enumerable.Range(2, 3).Select(order => new EdgeworthDensity(cumulants, order))];
        double[][] curves = Array.ConvertAll(series, density => Array.ConvertAll(centres, density.At));
        return new DensityComparison(timeMs, centres, measured, curves[0], curves[1], curves[2])
        {
            NegativeMass = series.Max(density => density.NegativeMass),
        };
    }

    private bool HasTrials(int index) => measured.Counts[index] >= FewestTrials;

    private double TotalVariance(int index) => Predicted[1][index] + added.Total;

    private IEnumerable<float> VoltagesAt(int index) => prediction.TrialsAt(0, index, 1, 1).Select(voltageMv => voltageMv[0]);

    /// <summary>Times of low, middle and high predicted variance, away from the ends.</summary>
    private IEnumerable<int> TypicalIndices()
    {
        const int Candidates = 200;
        double[] quantiles = [0.1, 0.6, 0.99];
        TimeGrid grid = prediction.Grid;
        double margin = Math.Min(MemoriesShown * prediction.Memory.MeanMs / grid.StepMs, grid.Count / 4.0);
        int[] byVariance = Enumerable.Range(0, Candidates)
            .Select(i => (int)(margin + (grid.Count - 1 - 2 * margin) * i / (Candidates - 1)))
            .Where(HasTrials)
            .OrderBy(index => Predicted[1][index])
            .ToArray();
        return byVariance.Length == 0 ? [] : quantiles.Select(share => byVariance[(int)(share * byVariance.Length)]);
    }

    private DensityComparison DensityAt(int index) =>
        Density(prediction.Grid[index], Pooled(index), [.. Predicted.Select(column => column[index])], added);

    /// <summary>A few trials make a poor histogram, so nearby times of like variance are moved to this mean and added.</summary>
    private double[] Pooled(int index)
    {
        const double Likeness = 0.2;
        const int StepsEachWay = 20;
        double[] means = measured.ByOrder[0];
        double[] variances = Predicted[1];
        int step = (int)Math.Max(prediction.Memory.MeanMs / StepsEachWay / prediction.Grid.StepMs, 1);
        return Enumerable.Range(-StepsEachWay, 2 * StepsEachWay + 1)
            .Select(offset => index + offset * step)
            .Where(t => t >= 0 && t < means.Length && HasTrials(t))
            .Where(t => Math.Abs(variances[t] - variances[index]) <= Likeness * TotalVariance(index))
            .SelectMany(t => VoltagesAt(t).Select(voltageMv => voltageMv - means[t] + means[index]))
            .Where(double.IsFinite)
            .ToArray();
    }

    private AutocorrelationCurve Autocorrelation(int index, CancellationToken cancellation)
    {
        TimeGrid grid = prediction.Grid;
        int step = (int)Math.Max(MemoriesShown * prediction.Memory.MeanMs / Lags / grid.StepMs, 1);
        int lags = Math.Min(Lags, (grid.Count - 1 - index) / step) + 1;
        double[] covariances = PredictedCovariances(index, step, lags, cancellation);
        var lagsMs = new double[lags];
        var found = new double[lags];
        var predicted = new double[lags];
        for (int lag = 0; lag < lags; lag++)
        {
            int later = index + lag * step;
            lagsMs[lag] = lag * (step * grid.StepMs);
            found[lag] = MeasuredCorrelation(index, later);
            predicted[lag] = (covariances[lag] + added.Slow) / Math.Sqrt(TotalVariance(index) * TotalVariance(later));
        }

        predicted[0] = 1;
        return new AutocorrelationCurve(grid[index], lagsMs, found, predicted);
    }

    private double[] PredictedCovariances(int index, int step, int lags, CancellationToken cancellation)
    {
        // The solver need only start early enough to forget where it started.
        double forgettingMs = 8 * (prediction.Neuron.Membrane.TimeConstantMs + prediction.Memory.MeanMs);
        double stepMs = step * prediction.Grid.StepMs;
        int before = (int)Math.Min(forgettingMs / stepMs, index / step);
        var times = new TimeGrid(prediction.Grid[index - before * step], stepMs, before + lags);
        PredictionOptions options = ModelPrediction.Options with
        {
            Order = 2,
            Start = before == index / step ? prediction.Start : InitialState.Stationary,
            CovarianceFromMs = [times[before]],
        };
        Autocovariance covariance = Predictor.Cumulants(prediction.Models[0], times, options, cancellation).Autocovariances[0];
        return [.. Enumerable.Range(before - covariance.FirstIndex, lags).Select(i => covariance.CovarianceMv2[i])];
    }

    private double MeasuredCorrelation(int index, int later)
    {
        var pairs = VoltagesAt(index).Zip(VoltagesAt(later)).Where(pair => !float.IsNaN(pair.First + pair.Second)).ToArray();
        return pairs.Length < FewestTrials
            ? double.NaN
            : Correlation.Pearson(pairs.Select(pair => (double)pair.First), pairs.Select(pair => (double)pair.Second));
    }
}
