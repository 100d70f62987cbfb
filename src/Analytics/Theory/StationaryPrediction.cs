namespace RecordingPipeline.Analytics.Theory;

/// <summary>The statistics of the membrane potential long after constant input began.</summary>
public sealed class StationaryPrediction
{
    internal StationaryPrediction(Prediction prediction)
    {
        Cumulants = prediction.CumulantsAt(0);
        AutocovarianceMv2 = prediction.Autocovariances is [Autocovariance only] ? only.CovarianceMv2 : [];
        SamplingErrors = prediction.Errors?.Select(errors => errors[0]).ToArray();
        AutocovarianceErrorMv2 = prediction.Autocovariances.SingleOrDefault()?.SamplingErrorMv2;
        EstimatedError = prediction.EstimatedError;
        Warnings = prediction.Warnings;
    }

    /// <summary>The mean in mV, the variance in mV^2, and so on.</summary>
    public double[] Cumulants { get; }

    /// <summary>At each lag, starting from 0. Empty if only the mean was predicted.</summary>
    public double[] AutocovarianceMv2 { get; }

    /// <summary>The standard error of each cumulant. Null unless simulated.</summary>
    public double[]? SamplingErrors { get; }

    /// <summary>The standard error of the autocovariance at each lag. Null unless simulated.</summary>
    public double[]? AutocovarianceErrorMv2 { get; }

    /// <inheritdoc cref="Prediction.EstimatedError"/>
    public double? EstimatedError { get; }

    /// <inheritdoc cref="Prediction.Warnings"/>
    public IReadOnlyList<string> Warnings { get; }
}
