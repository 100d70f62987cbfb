using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>The pointwise 95% band of a time course.</summary>
internal sealed record Band(double[] Low, double[] High);

/// <summary>What came through one synapse type. Every array is on the result grid, with NaN where nothing is known.</summary>
/// <param name="Name">The synapse's name.</param>
/// <param name="RawConductanceNs">The inverted conductance averaged over trials, before smoothing.</param>
internal sealed record SynapticInput(string Name, double[] RawConductanceNs)
{
    public double[]? ConductanceNs { get; init; }

    public Band? ConductanceBand { get; init; }

    public double[]? RateHz { get; init; }

    public Band? RateBand { get; init; }

    /// <summary>The rate averaged over the recording, with its 95% interval.</summary>
    public (double Value, double Low, double High)? MeanRateHz { get; init; }

    /// <summary>Puts one synapse type's estimates on the result grid.</summary>
    /// <param name="recovery">What it has not reached stays null.</param>
    /// <param name="j">The index of the synapse type.</param>
    /// <param name="areaError">The 95% error of the logarithm of one event's area, which the rate inherits.</param>
    /// <param name="levelErrorNs">The 95% error of the level of the whole conductance.</param>
    /// <param name="shifts">What the errors of the model do to the conductance.</param>
    public static SynapticInput Of(
        InputRecovery recovery, int j, double areaError = 0, double levelErrorNs = 0, ModelShifts? shifts = null)
    {
        ConductanceEstimate raw = recovery.Raw[j];
        var input = new SynapticInput(recovery.Model.Synapses[j].Name, raw.OnResultGrid);
        if (recovery.Smoothed.Count == 0)
        {
            return input;
        }

        TimeGrid grid = recovery.Traces.GridAt(recovery.Stride);
        SmoothedConductance smoothed = recovery.Smoothed[j];
        double[] conductance = raw.Blank(grid, smoothed.Estimate.CubicOn(grid));
        input = input with
        {
            ConductanceNs = conductance,
            ConductanceBand = BandAbout(conductance, smoothed.Banded, grid, levelErrorNs, shifts ?? ModelShifts.None),
        };
        if (recovery.Rates.Count == 0)
        {
            return input;
        }

        if (double.IsInfinity(areaError))
        {
            double[] unknown = [.. conductance.Select(_ => double.NaN)];
            return input with { RateHz = unknown, RateBand = new Band(unknown, unknown) };
        }

        PresynapticRate estimate = recovery.Rates[j];
        double[] rate = raw.Blank(grid, estimate.Hz.Estimate.LinearOn(grid));
        Band band = BandAbout(rate, areaError == 0 ? estimate.Hz : estimate.Hz.Widened(areaError), grid, 0, ModelShifts.None);
        if (estimate.Method != DeconvolutionMethod.Paper)
        {
            TensorPrimitives.Max(band.Low, 0, band.Low);
        }

        return input with
        {
            RateHz = rate,
            RateBand = band,
            MeanRateHz = MeanRate(recovery.Model.Synapses[j], rate, smoothed.Errors, areaError),
        };
    }

    private static Band BandAbout(double[] estimate, BandedCurve banded, TimeGrid grid, double levelError, ModelShifts shifts)
    {
        double[] halfWidth = banded.HalfWidth.LinearOn(grid);
        double[] Edge(int direction)
        {
            // The shifts hold the error of a fitted resting potential too, so the two are not added.
            double[] edge = shifts.Reach(direction, grid);
            for (int i = 0; i < edge.Length; i += Vector<double>.Count)
            {
                Vector<double> model = Vector.Max(Lanes.Load<double>(edge, i), new Vector<double>(levelError));
                Vector<double> half = Lanes.Load<double>(halfWidth, i), reach = Vector.SquareRoot(half * half + model * model);
                Lanes.Store(Lanes.Load<double>(estimate, i) + direction * reach, edge, i);
            }

            return edge;
        }

        return new Band(Edge(-1), Edge(1));
    }

    private static (double, double, double) MeanRate(
        Synapse synapse, double[] rateHz, IReadOnlyList<Curve> errors, double areaError)
    {
        double meanHz = Curve.MeanOfPresent(rateHz);
        double hzPerNs = 1000 / (synapse.QuantalConductanceNs * synapse.Kernel.DecayMs);
        double sampling = Tails.Student95(errors.Count - 1) * hzPerNs * ErrorOfMean(errors.Select(error => error.Mean));
        return (
            meanHz,
            Math.Max(meanHz - double.Hypot(sampling, meanHz * (1 - Math.Exp(-areaError))), Math.Min(meanHz, 0)),
            meanHz + double.Hypot(sampling, meanHz * (Math.Exp(areaError) - 1)));
    }

    /// <summary>The standard error of a time average, from those of series that scatter like the estimate. 0 with none.</summary>
    public static double ErrorOfMean(IEnumerable<double> means) =>
        Math.Sqrt(means.Select(value => value * value).DefaultIfEmpty().Average());
}
