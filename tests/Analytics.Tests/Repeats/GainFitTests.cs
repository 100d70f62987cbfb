using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Repeats;

public sealed class GainFitTests
{
    private static readonly NeuronModel Neuron = GainedTrials.At(1);

    [Fact]
    public void VarianceComponentsMatchTheAnalysisOfVariance()
    {
        // In a balanced one-way layout the restricted likelihood has its maximum at the estimates from the mean squares.
        const int Rows = 30, Columns = 6;
        var random = new Random(1);
        Vector<double>[] rows = [.. Enumerable.Range(0, Rows)
            .Select(_ => Vector<double>.Build.Random(Columns, new Normal(0, 1, random)) + Normal.Sample(random, 0, 2))];
        Vector<double> mean = rows.Aggregate((a, b) => a + b) / Rows;
        Vector<double>[] residuals = Array.ConvertAll(rows, row => row - mean);
        double within = residuals.Sum(row => row.Variance()) / (Rows - 1);

        var fit = new VarianceComponents(
            [new(residuals, [Matrix<double>.Build.Dense(Columns, Columns, 1), Matrix<double>.Build.DenseIdentity(Columns)])]);

        Assert.Equal(residuals.Select(row => row.Mean()).Variance() - within / Columns, fit.Weights[0], 1e-4);
        Assert.Equal(within, fit.Weights[1], 1e-4);
        Assert.Equal(2 * within * within / ((Rows - 1) * (Columns - 1)), fit.Variance(1), 1e-4);
    }

    [Fact]
    public void GainsAndOffsetsAreToldApart()
    {
        var truth = GainedTrials.Simulate(80, 0.3, 2, 1);

        GainFit fit = GainFit.Of(truth.Traces, Neuron)!;

        double errors = fit.Trials.Zip(truth.Gains, (found, gain) => found.Gain - gain).StandardDeviation();

        // The 98 events of the response, with 1 + cv^2 = 1.25, allow 0.11 even when the baseline is known.
        Assert.InRange(errors, 0, 0.15);
        Assert.InRange(errors / fit.Trials[0].GainError, 0.8, 1.25);
        Assert.InRange(fit.Trials.Zip(truth.OffsetsMv, (found, mv) => found.OffsetMv - mv).StandardDeviation(), 0, 0.5);
        Assert.Equal(1, fit.Trials.Average(trial => trial.Gain), 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.25)]
    public void IntervalsHoldTheSpreadAndTheEventArea(double gainCv)
    {
        GainFit[] fits =
            [.. Enumerable.Range(1, 30).Select(seed => GainFit.Of(GainedTrials.Simulate(20, gainCv, 0, seed).Traces, Neuron)!)];
        const double AreaNsMs = 1 * 3 * (1 + 0.5 * 0.5);

        Assert.InRange(fits.Count(fit => fit.Cv.Low <= gainCv && gainCv <= fit.Cv.High), 26, 30);
        Assert.Equal(gainCv, fits.Average(fit => fit.Cv.Value), 0.04);
        Assert.InRange(
            fits.Count(fit => Math.Abs(fit.EventArea!.AreaNsMs - AreaNsMs) < 2 * fit.EventArea.StandardErrorNsMs), 26, 30);
        Assert.Equal(1, fits.Average(fit => fit.EventArea!.AreaNsMs) / AreaNsMs, 0.08);
    }

    [Fact]
    public void ATrialWithALongGapGetsAWiderError()
    {
        Ensemble traces = GainedTrials.Simulate(20, 0.3, 0, 2).Traces;
        Array.Fill(traces.Conditions[0].Trials[0].VoltageMv, float.NaN, 200, 200);
        Array.Fill(traces.Conditions[0].Trials[1].VoltageMv, float.NaN);

        GainFit fit = GainFit.Of(traces, Neuron)!;

        Assert.True(fit.Trials[0].GainError > 1.3 * fit.Trials[2].GainError);
        Assert.Equal(fit.Cv.Value, fit.Trials[1].GainError, 1e-9);
        Assert.All(fit.Trials, trial => Assert.InRange(trial.Gain, 0.2, 2.5));
    }

    [Fact]
    public void SteadyInputAndTooFewRepeatsGiveNoGain()
    {
        Assert.Equal(Bounded.Unknown, GainFit.Of(GainedTrials.Simulate(20, 0, 1, 1, topHz: 0).Traces, Neuron)!.Cv);
        Assert.Null(GainFit.Of(GainedTrials.Simulate(3, 0.3, 0, 1).Traces, Neuron));
    }

    [Fact]
    public void EqualisedTrialsKeepTheMeanAndHaveTheVarianceOfGainOne()
    {
        Ensemble traces = GainedTrials.Simulate(300, 0.35, 1, 3).Traces;
        double predicted = Predict(1).VarianceMv2[230..330].Average();
        static double[] At(Ensemble all, int sample) => [.. all.Trials.Select(trial => (double)trial.VoltageMv[sample])];
        static double Variance(Ensemble all) => Enumerable.Range(230, 100).Average(sample => At(all, sample).Variance());

        Ensemble equalised = new EqualisedTrials(GainFit.Of(traces, Neuron)!, traces).Apply(traces);

        Assert.All([0, 100, 260, 599], sample => Assert.Equal(At(traces, sample).Mean(), At(equalised, sample).Mean(), 1e-3));
        Assert.True(Variance(traces) > 3 * predicted);

        // A fitted gain also takes up the slowest part of the trial's own shot noise.
        Assert.InRange(Variance(equalised) / predicted, 0.55, 1);
    }

    [Fact]
    public void MixedCumulantsMatchASumOverExactPredictions()
    {
        const double GainCv = 0.3, Shape = 1 / GainCv / GainCv, Step = 0.15;
        (double Weight, Prediction Exact)[] parts =
            [.. Enumerable.Range(1, 20).Select(k => (Step * Gamma.PDF(Shape, Shape, k * Step), Predict(k * Step)))];
        Prediction usual = Predict(1);
        var mean = new Trial("mean", [.. usual.MeanMv.Select(mv => (float)mv)]);
        var drives = new TrialDrives(new Ensemble(usual.Times, [new Condition([0], [mean])]), Neuron.Membrane, [0]);

        double[][] mixed = new GainResponse(drives, drives.Conditions[0]).Mix(usual.Columns, usual.Times, GainCv);

        Assert.All([100, 230, 270, 350], t =>
        {
            double centre = parts.Sum(part => part.Weight * part.Exact.MeanMv[t]);
            double Moment(Func<double, double[], double> own) =>
                parts.Sum(part => part.Weight * own(part.Exact.MeanMv[t] - centre, part.Exact.CumulantsAt(t)));
            double k2 = Moment((d, k) => d * d + k[1]), k3 = Moment((d, k) => d * d * d + 3 * d * k[1] + k[2]);
            double m4 = Moment((d, k) => Math.Pow(d, 4) + 6 * d * d * k[1] + 4 * d * k[2] + 3 * k[1] * k[1] + k[3]);
            Assert.Equal(centre, mixed[0][t], 0.02);
            Assert.Equal(k2, mixed[1][t], 0.02 * k2);
            Assert.Equal(k3, mixed[2][t], 0.03 * Math.Pow(k2, 1.5));
            Assert.Equal(m4 - 3 * k2 * k2, mixed[3][t], 0.05 * k2 * k2);
        });
    }

    private static Prediction Predict(double gain) => Predictor.Cumulants(
        GainedTrials.At(gain), GainedTrials.Samples with { Count = 360 },
        new PredictionOptions { Order = 4, Start = InitialState.Stationary }, TestContext.Current.CancellationToken);
}
