using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory;

/// <summary>The ways to predict. All but the first and the last are from Brigham and Destexhe (2015).</summary>
public enum PredictionMethod
{
    /// <summary>Equations for the tilted cumulants: any model, up to order 7.</summary>
    Exact,

    /// <summary>The paper's exact integrals: mean and autocovariance for one synapse type. Slow.</summary>
    Quadrature,

    /// <summary>The mean alone, as if each conductance followed its own mean.</summary>
    Deterministic,

    /// <summary>
    /// The central moments expansion for one synapse type: the mean to second order, the autocovariance to first.
    /// </summary>
    Cme1,

    /// <summary>As <see cref="Cme1"/>, with the autocovariance to second order.</summary>
    Cme2,

    /// <summary>The statistics of simulated trials, with their sampling errors: any model, up to order 7.</summary>
    Simulation,
}

/// <summary>What to predict, and how well.</summary>
public sealed record PredictionOptions
{
    /// <summary>Default: exact.</summary>
    public PredictionMethod Method { get; init; }

    /// <summary>The highest cumulant. Default: 4, or as many as the method has.</summary>
    public int? Order { get; init; }

    /// <summary>The state at the first time. Default: at rest.</summary>
    public InitialState Start { get; init; }

    /// <summary>
    /// The numerical error allowed, relative to each cumulant's peak, from 1e-10 to 0.1. Default: 1e-6, but 1e-4 for quadrature
    /// and the expansions.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>
    /// False saves the exact method its finer run, which is most of its time. The tolerance is then only an aim.
    /// </summary>
    public bool EstimateError { get; init; } = true;

    /// <summary>Times, within those predicted, whose covariance with later times is wanted.</summary>
    public IReadOnlyList<double> CovarianceFromMs { get; init; } = [];

    /// <summary>How far past each of those times to go. Default: to the end.</summary>
    public double LongestLagMs { get; init; } = double.PositiveInfinity;

    /// <summary>How many trials the simulation method draws. Default: 100,000.</summary>
    public int Trials { get; init; } = 100_000;

    /// <summary>Of the simulation method. The same seed gives the same numbers.</summary>
    public long Seed { get; init; }

    /// <summary>Any drift left in a stationary start would swamp the high frequencies of a spectrum.</summary>
    internal bool SettlesFully { get; init; }

    /// <summary>The potential at which the exact solver is also to follow the slope of V.</summary>
    internal double? SlopeLevelMv { get; init; }

    internal string MethodName => Method.ToString().ToLowerInvariant();

    internal int HighestOrder =>
        Method switch { PredictionMethod.Exact or PredictionMethod.Simulation => 7, PredictionMethod.Deterministic => 1, _ => 2 };

    internal int ResolvedOrder => Order ?? Math.Min(4, HighestOrder);

    internal double ResolvedTolerance =>
        Tolerance ?? (Method is PredictionMethod.Exact or PredictionMethod.Deterministic ? 1e-6 : 1e-4);

    internal void ValidateForThreshold()
    {
        if (Method is not (PredictionMethod.Exact or PredictionMethod.Simulation))
        {
            throw new AnalysisException(
                $"The {MethodName} method does not cover a threshold.", "Use the exact or the simulation method.");
        }
    }

    internal void Validate(TimeGrid times)
    {
        Require.Grid(times);
        Require.Between(ResolvedTolerance, 1e-10, 0.1, "tolerance");
        Require.Between(LongestLagMs, 0, double.PositiveInfinity, "longest lag in ms");

        // Fewer trials could not tell their own sampling error.
        Require.Between(Trials, 100, 1e9, "number of trials");
        if (ResolvedOrder < 1 || ResolvedOrder > HighestOrder)
        {
            throw new AnalysisException(
                $"The {MethodName} method has no cumulant of order {ResolvedOrder}.",
                Method is PredictionMethod.Exact or PredictionMethod.Simulation
                    ? $"Ask for an order from 1 to {HighestOrder}."
                    : $"Ask for order {HighestOrder}, or use the exact method.");
        }

        if (CovarianceFromMs.Count > 0 && ResolvedOrder < 2)
        {
            throw new AnalysisException(
                "A covariance is of order 2.", "Ask for order 2 or more, with a method other than deterministic.");
        }

        foreach (double referenceMs in CovarianceFromMs)
        {
            Require.Between(referenceMs, times.StartMs, times.EndMs + 1e-6 * times.StepMs, "covariance's reference time in ms");
        }
    }
}
