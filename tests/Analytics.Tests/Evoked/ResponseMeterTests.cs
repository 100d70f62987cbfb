using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Release;

namespace RecordingPipeline.Analytics.Tests.Evoked;

public sealed class ResponseMeterTests
{
    [Theory]
    [InlineData(1, 2, 50, 0)]
    [InlineData(-1, 6, 50, 0)]
    [InlineData(1, 2, 10, 0)]
    [InlineData(1, 2, 33.33, 0.73)]
    public void Amplitudes_are_freed_from_the_baseline_and_from_earlier_tails(
        double meanMv, double riseMs, double intervalMs, double slipMs)
    {
        double[] stimuliMs = [.. Enumerable.Range(0, 4).Select(k => 100 + k * intervalMs)];
        var (trials, truth, _) = (new DrawnTrains(meanMv) { RiseMs = riseMs, StimuliMs = stimuliMs, SlipMs = slipMs }).Draw();

        Responses responses = Measure(trials);

        double[] errors = Errors(responses, truth);
        Assert.Equal(Math.Sign(meanMv), responses.Sign);
        Assert.InRange(errors.Mean(), -0.025, 0.025);
        Assert.InRange(errors.RootMeanSquare(), 0, 0.06);
        Assert.InRange(responses.NoiseMv / errors.StandardDeviation(), 0.6, 1.4);
    }

    [Theory]
    [InlineData("shock")]
    [InlineData("biphasic")]
    [InlineData("slow")]
    [InlineData("crosstalk")]
    public void An_artefact_neither_changes_a_response_nor_counts_as_one(string name)
    {
        var trains = new DrawnTrains(0.6) { Artefact = DrawnTrains.ArtefactNamed(name) };
        var (trials, truth, _) = trains.Draw();

        Responses responses = Measure(trials), alone = Measure((trains with { MeanMv = 0 }).Draw().Trials);

        Assert.InRange(Errors(responses, truth).RootMeanSquare(), 0, 0.06);
        Assert.InRange(responses.Artefact!.HeightMv, 0.9, 1.1);
        Assert.False(alone.Connection.IsConnected);
        Assert.InRange(All(alone).Average(response => response.AmplitudeMv), -0.04, 0.04);
    }

    [Fact]
    public void Each_response_has_its_own_latency_and_a_failure_has_none()
    {
        var (trials, truth, delaysMs) = (new DrawnTrains(2) { JitterMs = 0.5 }).Draw();

        Response[] responses = All(Measure(trials));

        // This shape reaches 5% of its peak 0.08 ms after it starts.
        double[] errorsMs =
            [.. responses.Select((response, i) => response.LatencyMs - delaysMs[i] - 0.08).Where((_, i) => truth[i] > 0)];
        Assert.InRange(errorsMs.RootMeanSquare(), 0, 0.15);
        Assert.Contains(0, truth);
        Assert.All(responses.Where((_, i) => truth[i] == 0), failure => Assert.True(double.IsNaN(failure.LatencyMs)));
    }

    [Fact]
    public void A_response_as_large_as_the_detection_limit_is_found()
    {
        var single = new DrawnTrains(0) { StimuliMs = [100] };
        ConnectionTest none = Measure(single.Draw().Trials).Connection;

        Assert.False(none.IsConnected);
        Assert.InRange(none.DetectionLimitMv, 0.01, 0.1);
        Assert.True(Measure((single with { MeanMv = none.DetectionLimitMv }).Draw(seed: 2).Trials).Connection.IsConnected);
    }

    [Fact]
    public void A_brief_mask_is_bridged_and_a_long_one_leaves_only_its_own_amplitude_unknown()
    {
        var (trials, truth, _) = new DrawnTrains(1).Draw();
        trials = trials.Blanked(new StimulusWindow(-0.2, 2.5));
        trials.VoltageMv[3].AsSpan(1540, 220).Fill(float.NaN);

        double[] errors = Errors(Measure(trials), truth);

        Assert.Equal([3 * 4 + 1], Enumerable.Range(0, errors.Length).Where(i => double.IsNaN(errors[i])));
        Assert.InRange(errors.Where(double.IsFinite).RootMeanSquare(), 0, 0.06);
    }

    [Fact]
    public void A_train_that_fails_throughout_is_left_out_of_the_summary()
    {
        var (trials, _, _) = (new DrawnTrains(1) { StimuliMs = [100, 150, 200, 250, 300, 350] }).Draw();
        float[] silent = (new DrawnTrains(0) { Trials = 1 }).Draw().Trials.VoltageMv[0];
        StimulatedTrials withSilent =
            trials with { VoltageMv = [.. trials.VoltageMv.Select((trace, i) => i == 5 ? silent : trace)] };

        var connection = new Connection(withSilent, Measure(withSilent));

        Assert.Equal([5], connection.UnansweredTrials);
        Assert.Equal(15, connection.First.Amplitude.Count);
        Assert.Empty(new Connection(trials, Measure(trials)).UnansweredTrials);
    }

    [Fact]
    public void Stimuli_that_leave_nothing_to_measure_are_refused()
    {
        StimulatedTrials trials = (new DrawnTrains(1) { StimuliMs = [499], Trials = 2 }).Draw().Trials;

        Assert.Contains(
            "outside the sweeps", Assert.Throws<AnalysisException>(() => Measure(trials)).Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void The_banded_regression_agrees_with_a_dense_one()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            Column Drawn(int first, int length) =>
                new(first, [.. Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.3)]);
            Column[] columns =
                [.. Enumerable.Range(0, 1 + seed % 9).Select(_ => random.Next(80)).Order().Select(first => Drawn(first, 20))];
            Column data = Drawn(0, 100);
            Vector<double> dense = Matrix<double>.Build
                .Dense(100, columns.Length, (row, k) => columns[k].Values.ElementAtOrDefault(row - columns[k].First))
                .QR().Solve(Vector<double>.Build.Dense(data.Values));

            Assert.Equal(dense, new Regression(columns).Amplitudes(data), (a, b) => Math.Abs(a - b) < 1e-7);
        }
    }

    private static Responses Measure(StimulatedTrials trials) =>
        ResponseMeter.Measure(trials, cancellation: TestContext.Current.CancellationToken);

    private static Response[] All(Responses responses) => [.. responses.ByTrial.SelectMany(trial => trial)];

    private static double[] Errors(Responses responses, double[] truthMv) =>
        [.. All(responses).Zip(truthMv, (response, mv) => response.AmplitudeMv - mv)];
}
