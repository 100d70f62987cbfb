using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;
using static RecordingPipeline.Analytics.Tests.Theory.Models;

namespace RecordingPipeline.Analytics.Tests.Theory;

public class StationaryTests
{
    private static readonly PredictionOptions Closed = new() { Method = PredictionMethod.Cme1 };

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(false, 500)]
    [InlineData(false, 20_000)]
    [InlineData(true, 500)]
    [InlineData(true, 20_000)]
    public void The_closed_forms_are_the_papers(bool isAlpha, double rateHz)
    {
        const double Ratio = 20 / 2.5;
        double meanQ = rateHz / 1000, q0 = 1 + meanQ, varianceQ = meanQ * 0.4 / (isAlpha ? 4 : 2), gap = q0 * q0 - Ratio * Ratio;
        double Paper(double t) => 3600 * varianceQ / (q0 * q0) * (isAlpha
            ? (((1 + t / 2.5) * gap - 2 * Ratio * Ratio) * Math.Exp(-t / 2.5)
                + 2 / q0 * Math.Pow(Ratio, 3) * Math.Exp(-t * q0 / 20)) / (gap * gap)
            : (Math.Exp(-t / 2.5) - Ratio / q0 * Math.Exp(-t * q0 / 20)) / gap);
        double shift = varianceQ / (q0 * q0 * (q0 + Ratio)) * (isAlpha ? (q0 + 2 * Ratio) / (q0 + Ratio) : 1);

        StationaryPrediction closed = Predictor.Stationary(Steady(isAlpha, rateHz), 2, 20, Closed, Cancellation);

        Assert.Equal(-60 + 60 * (meanQ / q0 - shift), closed.Cumulants[0], 1e-12);
        AssertClose([.. Enumerable.Range(0, 20).Select(lag => Paper(2 * lag))], closed.AutocovarianceMv2, 1e-12);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 1e-12)]
    [InlineData(true, 0)]
    [InlineData(true, 1e-12)]
    [InlineData(true, -1e-8)]
    [InlineData(true, 1e-5)]
    public void The_closed_forms_hold_where_the_membrane_is_as_fast_as_the_synapse(bool isAlpha, double offset)
    {
        // At 7 kHz, Q0 = tau/tau_s = 8.
        double Limit(double t) =>
            3600 * 7 * 0.4 / (20 * 512) * Math.Exp(-t / 2.5) * (isAlpha ? (3 * (2.5 + t) + t * t / 2.5) / 16 : (2.5 + t) / 4);

        StationaryPrediction closed = Predictor.Stationary(Steady(isAlpha, 7000 * (1 + offset)), 1, 30, Closed, Cancellation);

        AssertClose(
            [.. Enumerable.Range(0, 30).Select(lag => Limit(lag))], closed.AutocovarianceMv2, 1e-13 + 3 * Math.Abs(offset));
    }

    [Fact]
    public void The_expansions_integrals_reach_the_closed_forms()
    {
        NeuronModel twin = One(Kernel.Biexponential(2.5, 2.5), 4, Waveform.Constant(500));

        StationaryPrediction integrated = Predictor.Stationary(twin, 5, 4, Closed, Cancellation);

        StationaryPrediction closed = Predictor.Stationary(Steady(true, 500), 5, 4, Closed, Cancellation);
        Assert.Equal(closed.Cumulants[0], integrated.Cumulants[0], 1e-3);
        AssertClose(closed.AutocovarianceMv2, integrated.AutocovarianceMv2, 1e-4);
    }

    [Fact]
    public void The_spectrum_of_tiny_events_is_linear_theorys_down_to_its_far_tail()
    {
        double[] frequenciesHz = [0, 10, 100, 1000, 10_000];

        double[] power = Predictor.Spectrum(One(Alpha, 1e-4, Waveform.Constant(1e7)), frequenciesHz, cancellation: Cancellation);

        // The mean Q is 0.25, so the driving force is 48 mV.
        foreach ((double frequencyHz, double value) in frequenciesHz.Zip(power))
        {
            double omega = 2e-3 * Math.PI * frequencyHz;
            double response = Math.Pow(48 * 1e-5 * 2.5 / (1 + omega * omega * 6.25), 2) / (1.25 * 1.25 + omega * omega * 400);
            Assert.Equal(1, value / (2e-3 * 1e4 * response), 1e-3);
        }
    }

    [Fact]
    public void The_spectrum_is_the_cosine_transform_of_the_autocovariance()
    {
        var inhibition = new Synapse("i", -80, Kernel.Exponential(6), 10) { RateHz = Waveform.Constant(200), AmplitudeCv = 0.5 };
        NeuronModel model = new(Models.Passive, [Steady(true, 500).Synapses[0] with { QuantalConductanceNs = 16 }, inhibition]);
        double[] frequenciesHz = [0, 7, 40, 150];
        double[] covariance = Predictor.Stationary(model, 0.1, 1500, new() { Order = 2 }, Cancellation).AutocovarianceMv2;

        double[] power = Predictor.Spectrum(model, frequenciesHz, cancellation: Cancellation);

        double Transform(double hz) =>
            4e-4 * (covariance.Select((value, lag) => value * Math.Cos(2e-4 * Math.PI * hz * lag)).Sum() - covariance[0] / 2);
        AssertClose(Array.ConvertAll(frequenciesHz, Transform), power, 1e-5);
    }

    [Fact]
    public void Changing_input_has_no_stationary_state() =>
        Assert.Throws<AnalysisException>(() => Predictor.Stationary(One(Alpha, 4, Waves), cancellation: Cancellation));

    private static NeuronModel Steady(bool isAlpha, double rateHz) =>
        One(isAlpha ? Alpha : Kernel.Exponential(2.5), 4, Waveform.Constant(rateHz));
}
