using RecordingPipeline.Analytics.Comparing;

namespace RecordingPipeline.Stages.Comparing;

/// <summary>What the model predicts, beside what was measured. It is empty if no prediction could be made.</summary>
internal sealed record CompareResult
{
    /// <summary>Per condition, cumulants 1 to 4 of Vm on the result grid, for the cell alone without recording noise.</summary>
    public IReadOnlyList<double[][]>? Predicted { get; init; }

    /// <summary>What recording noise and baseline variation add to the measured variance, as fitted.</summary>
    public double NoiseVarianceMv2 { get; init; }

    /// <summary>Set for a recording of one trace.</summary>
    public StationaryReport? Stationary { get; init; }

    public IReadOnlyList<AutocorrelationCurve> Autocorrelations { get; init; } = [];

    public IReadOnlyList<DensityComparison> Densities { get; init; } = [];

    /// <summary>Only the mean is predicted by the conductance alone.</summary>
    public CompareResult WithoutEventSize()
    {
        static double[] Unknown(double[] values) => Array.ConvertAll(values, _ => double.NaN);
        return new CompareResult
        {
            Predicted = Predicted?.Select(orders => (double[][])[orders[0], .. orders.Skip(1).Select(Unknown)]).ToList(),
            Stationary = Stationary is null ? null : Stationary with
            {
                Cumulants = [.. Stationary.Cumulants.Select(cumulant => cumulant with { Predicted = double.NaN })],
                StationarityPValue = null,
            },
        };
    }
}
