using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Stages.Tests.Comparing;

public class FalseAlarmTests
{
    [Fact]
    public void Noise_without_input_is_undetermined()
    {
        Assert.All(
            new Experiment().WithRate(Waveform.Constant(0)).Repeat(4, (analysis, _) => analysis.Comparison!),
            comparison => Assert.StartsWith("Too little synaptic input", comparison.Explanation));
    }

    [Theory]
    [InlineData(600, 200, 500, 4)]
    [InlineData(200, 400, 0, 16)]
    public void Many_trials_do_not_expose_the_tests_own_approximations(
        int trials, double durationMs, double baselineHz, double quantalNs)
    {
        Synapse synapse = Experiment.Excitatory with
        {
            QuantalConductanceNs = quantalNs,
            RateHz = Waveform.Transient(baselineHz, 1000, 60, 5),
        };

        var experiment = new Experiment { Trials = trials, DurationMs = durationMs, Synapses = [synapse] };

        double[] pValues = experiment.Repeat(30, (analysis, _) => analysis.Comparison!.PValue!.Value);

        // A true level of 5% passes the count in 98% of seeds, and one of 25% in 10%. Fisher's combination sees smaller shifts.
        Assert.InRange(pValues.Count(p => p < 0.05), 0, 4);
        Assert.InRange(Tails.ChiSquare(-2 * pValues.Sum(Math.Log), 2 * pValues.Length), 0.01, 1);
        Assert.InRange(pValues.Count(p => p < 0.5), 5, 21);
    }
}
