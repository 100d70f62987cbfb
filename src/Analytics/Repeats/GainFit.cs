using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>How one trial differs from the mean of its repeats. Both values are shrunk towards it.</summary>
/// <param name="Gain">The factor on its rates. Its mean at each current is 1.</param>
/// <param name="GainError">The SD of the true gain about that.</param>
/// <param name="OffsetMv">The shift of its Vm. Its mean at each current is 0.</param>
internal sealed record TrialEffect(double Gain, double GainError, double OffsetMv);

/// <summary>Each trial's gain and offset as random effects, beside shot noise and ongoing activity.</summary>
/// <param name="Trials">In the order of the ensemble's trials.</param>
/// <param name="Cv">The spread of gain, net of the other variations. Unknown if the input is steady; gains are then 1.</param>
/// <param name="EventArea">Null with two synapse types, or with too short a sweep.</param>
/// <param name="Responses">For each current.</param>
internal sealed record GainFit(
    IReadOnlyList<TrialEffect> Trials, Bounded Cv, SlowEventArea? EventArea, IReadOnlyList<GainResponse> Responses)
{
    // So many variances cannot be told apart with fewer repeats.
    private const int FewestDegreesOfFreedom = 3;

    // The cost grows as the cube of the number of windows.
    private const int MostWindows = 50;
    private const int FewestWindows = 10;

    // Over a narrower range of Vm, the slope of the synaptic current is mostly noise.
    private const double LeastRangeMv = 10;

    // It only shares the shot noise between the two types. Their sum does not depend on it.
    private const double UsualInhibitoryReversalMv = -75;

    // Gain is told from offset by the time course alone, which must stand well out of the noise of the mean.
    private const double SteadyLevel = 1e-3;

    /// <summary>Null if there are too few repeats or windows, or if the repeats are identical.</summary>
    public static GainFit? Of(Ensemble traces, NeuronModel neuron)
    {
        var drives = new TrialDrives(traces, neuron.Membrane, Reversals(traces, neuron));
        Kernel kernel = neuron.Synapses[0].Kernel;
        int count = drives.Times.Count, wanted = (int)Math.Ceiling(SlowEventArea.WindowMs(kernel) / drives.Times.StepMs - 1e-6);
        if (count < 2 * FewestWindows)
        {
            return null;
        }

        int length = Math.Min(Math.Max(wanted, (count - 1) / MostWindows + 1), count / (2 * FewestWindows));
        TrialWindows[] windows = [.. drives.Conditions.Select((_, c) => new TrialWindows(drives, c, length))];
        TrialWindows[] usable =
            [.. windows.Where(own => own.MeanMv.Count >= FewestWindows && own.WholeTrials().Residuals.Count > 1)];
        ResidualGroup[] groups = Array.ConvertAll(usable, own => own.WholeTrials());
        if (groups.Sum(group => group.DegreesOfFreedom) < FewestDegreesOfFreedom
            || groups.All(group => group.Residuals.All(residual => residual.InfinityNorm() < 1e-6)))
        {
            return null;
        }

        var fit = new VarianceComponents(groups);
        bool isSteady = IsSteady(usable, fit);
        if (isSteady)
        {
            Array.ForEach(usable, own => own.Shapes[(int)Variation.Gain].Clear());
            fit = new VarianceComponents(groups);
        }

        bool hasArea = drives.ReversalsMv.Count == 1 && neuron.Synapses.Count == 1 && 2 * length >= wanted && !isSteady;
        return new GainFit(
            [.. windows.SelectMany(own => usable.Contains(own) ? Effects(own, fit) : own.Residuals.Select(_ => Unseen(fit)))],
            isSteady ? Bounded.Unknown : Spread(usable, fit),
            hasArea ? Area(fit, drives.Membrane) : null,
            [.. drives.Conditions.Select(own => new GainResponse(drives, own))]);
    }

    /// <summary>Several currents show the whole conductance, whatever the model has. One shows only a net current.</summary>
    private static double[] Reversals(Ensemble traces, NeuronModel neuron)
    {
        double[] own = [.. neuron.Synapses.Select(synapse => synapse.ReversalPotentialMv)];
        return traces.Conditions.Count < 2 || !(InversionLimits.RangeMv(traces) >= LeastRangeMv) ? [own[0]]
            : own.Max() - own.Min() >= LeastRangeMv ? [own.Max(), own.Min()]
            : [0, UsualInhibitoryReversalMv];
    }

    private static TrialEffect Unseen(VarianceComponents fit) => new(1, Math.Sqrt(fit.Weights[(int)Variation.Gain]), 0);

    /// <summary>A chi-square test of the mean against a constant, in the covariance of the trials.</summary>
    private static bool IsSteady(TrialWindows[] windows, VarianceComponents fit)
    {
        double statistic = 0;
        foreach (TrialWindows own in windows)
        {
            Matrix<double> inverse = NoiseCovariance(own, fit).Inverse();
            var ones = Vector<double>.Build.Dense(own.MeanMv.Count, 1);
            Vector<double> course = own.MeanMv - ones * inverse * own.MeanMv / (ones * inverse * ones);
            statistic += own.Residuals.Count * (course * inverse * course);
        }

        return Tails.ChiSquare(statistic, windows.Sum(own => own.MeanMv.Count - 1)) > SteadyLevel;
    }

    /// <summary>The covariance of a trial whose gain is known.</summary>
    private static Matrix<double> NoiseCovariance(TrialWindows own, VarianceComponents fit) =>
        fit.Covariance([0 * own.Shapes[(int)Variation.Gain], .. own.Shapes.Skip(1)]);

    /// <summary>The best linear unbiased predictions, each from the windows that its trial has.</summary>
    private static IEnumerable<TrialEffect> Effects(TrialWindows own, VarianceComponents fit)
    {
        (double gainVariance, double offsetVariance) = (fit.Weights[(int)Variation.Gain], fit.Weights[(int)Variation.Offset]);
        Matrix<double> covariance = fit.Covariance(own.Shapes);
        var whole = covariance.Cholesky();
        TrialEffect Predict(Vector<double> residual)
        {
            // A missing window is cut loose from the others, and then counts for nothing.
            Vector<double> Present(Vector<double> values) =>
                values.MapIndexed((w, value) => double.IsNaN(residual[w]) ? 0 : value);
            double Loose(int a, int b, double value) => a != b && double.IsNaN(residual[a] + residual[b]) ? 0 : value;
            var factors = residual.Exists(double.IsNaN) ? covariance.MapIndexed(Loose).Cholesky() : whole;
            Vector<double> weighted = factors.Solve(Present(residual)), meanMv = Present(own.MeanMv);
            double explained = gainVariance * (meanMv * factors.Solve(meanMv));
            return new TrialEffect(
                Math.Max(0, 1 + gainVariance * (meanMv * weighted)),
                Math.Sqrt(gainVariance * Math.Max(0, 1 - explained)),
                offsetVariance * (own.PerOffset * weighted));
        }

        TrialEffect[] effects = [.. own.Residuals.Select(Predict)];
        (double gain, double offsetMv) = (effects.Average(effect => effect.Gain), effects.Average(effect => effect.OffsetMv));
        return effects.Select(effect => effect with { Gain = effect.Gain / gain, OffsetMv = effect.OffsetMv - offsetMv });
    }

    /// <summary>
    /// Gains measured without shrinkage vary by cv^2 plus their own error. That sum has a chi-square interval, with
    /// Satterthwaite's degrees of freedom, and the error is taken off its ends.
    /// </summary>
    private static Bounded Spread(TrialWindows[] windows, VarianceComponents fit)
    {
        double variance = fit.Weights[(int)Variation.Gain];
        double Total(TrialWindows own) => variance + 1 / (own.MeanMv * NoiseCovariance(own, fit).Cholesky().Solve(own.MeanMv));
        double repeats = windows.Sum(own => own.WholeTrials().DegreesOfFreedom);
        double total = Math.Sqrt(repeats / windows.Sum(own => own.WholeTrials().DegreesOfFreedom / Math.Pow(Total(own), 2)));

        // Gains are positive and so skewed. The second term is the fourth cumulant of a gamma law, 6 cv^6.
        double sampling = fit.Variance((int)Variation.Gain) + 6 * Math.Pow(variance, 3) / repeats;
        double freedom = Math.Clamp(2 * total * total / sampling, 1, repeats);
        double End(double share) => Math.Sqrt(Math.Max(0, total * (freedom / ChiSquared.InvCDF(freedom, share) - 1) + variance));
        return new Bounded(Math.Sqrt(variance), End(0.975), End(0.025));
    }

    private static SlowEventArea? Area(VarianceComponents fit, Membrane membrane)
    {
        // Steady noise stays bounded: if it could be negative, the quiet windows would say nothing, and the error would double.
        (double areaMs, double errorMs) =
            fit.UnbiasedSum([(int)Variation.SharpShotNoise, (int)Variation.SpreadShotNoise], bounded: (int)Variation.SteadyNoise);
        return areaMs > 0 ? new(areaMs * membrane.LeakConductanceNs, errorMs * membrane.LeakConductanceNs) : null;
    }
}
