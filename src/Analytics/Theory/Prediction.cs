using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory;

/// <summary>The cumulants of the membrane potential over time.</summary>
public sealed class Prediction
{
    internal Prediction(TimeGrid times, PredictionOptions options)
    {
        Times = times;
        Columns = [.. Enumerable.Range(0, options.ResolvedOrder).Select(_ => new double[times.Count])];
        Autocovariances =
            [.. options.CovarianceFromMs.Select(reference => new Autocovariance(reference, times, options.LongestLagMs))];
    }

    /// <summary>The times of the cumulants.</summary>
    public TimeGrid Times { get; }

    /// <summary>The highest cumulant held.</summary>
    public int Order => Columns.Length;

    /// <summary>The first cumulant.</summary>
    public double[] MeanMv => Cumulant(1);

    /// <summary>The second cumulant.</summary>
    public double[] VarianceMv2 => Cumulant(2);

    /// <summary>One for each of <see cref="PredictionOptions.CovarianceFromMs"/>, in that order.</summary>
    public IReadOnlyList<Autocovariance> Autocovariances { get; }

    /// <summary>
    /// The largest numerical error relative to a cumulant's peak, if estimated. An approximate method's bias is not in it.
    /// </summary>
    public double? EstimatedError { get; internal set; }

    /// <summary>Sentences on what limits the accuracy.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    internal double[][] Columns { get; }

    /// <summary>The sampling errors of the columns, if they were simulated.</summary>
    internal double[][]? Errors { get; set; }

    /// <summary>A cumulant at each time, in mV to the power of its order.</summary>
    public double[] Cumulant(int order) => Columns[(int)Require.Between(order, 1, Order, "order of the cumulant") - 1];

    /// <summary>The standard error of a cumulant at each time. Null unless simulated.</summary>
    public double[]? SamplingError(int order) => Errors?[(int)Require.Between(order, 1, Order, "order of the cumulant") - 1];

    /// <summary>All cumulants at one of the times, the mean first.</summary>
    public double[] CumulantsAt(int index) => [.. Columns.Select(values => values[index])];

    /// <summary>Removes rounding below zero from the variance, and works out the correlations.</summary>
    internal Prediction Finish()
    {
        foreach (ref double variance in Order > 1 ? VarianceMv2.AsSpan() : [])
        {
            variance = Math.Max(0, variance);
        }

        foreach (Autocovariance curve in Autocovariances)
        {
            for (int index = 0; index < curve.Times.Count; index++)
            {
                double product = curve.ReferenceVarianceMv2 * VarianceMv2[curve.FirstIndex + index];
                curve.Correlation[index] =
                    product > 0 ? Math.Clamp(curve.CovarianceMv2[index] / Math.Sqrt(product), -1, 1) : double.NaN;
            }
        }

        return this;
    }
}

/// <summary>How the potential at a reference time goes with the potential at that and later times.</summary>
public sealed class Autocovariance
{
    internal Autocovariance(double referenceMs, TimeGrid all, double longestLagMs)
    {
        FirstIndex = Math.Min(all.Count - 1, (int)Math.Ceiling((referenceMs - all.StartMs) / all.StepMs - 1e-6));
        int last = (int)Math.Min(all.Count - 1, (referenceMs + longestLagMs - all.StartMs) / all.StepMs + 1e-6);
        ReferenceMs = Math.Min(referenceMs, all[FirstIndex]);
        Times = new TimeGrid(all[FirstIndex], all.StepMs, last - FirstIndex + 1);
        CovarianceMv2 = new double[Times.Count];
        Correlation = new double[Times.Count];
    }

    /// <summary>The earlier time of each pair.</summary>
    public double ReferenceMs { get; }

    /// <summary>The later times: those of the prediction, from the reference to the longest lag.</summary>
    public TimeGrid Times { get; }

    /// <summary>Where <see cref="Times"/> starts among the times of the prediction.</summary>
    public int FirstIndex { get; }

    /// <summary>The covariance at each of <see cref="Times"/>.</summary>
    public double[] CovarianceMv2 { get; }

    /// <summary>The standard error of each covariance. Null unless simulated.</summary>
    public double[]? SamplingErrorMv2 { get; internal set; }

    /// <summary>The covariance over the two standard deviations; NaN where one of them is zero.</summary>
    public double[] Correlation { get; }

    internal double ReferenceVarianceMv2 { get; set; }
}
