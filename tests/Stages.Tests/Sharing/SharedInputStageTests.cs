using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.Sharing;

namespace RecordingPipeline.Stages.Tests.Sharing;

public sealed class SharedInputStageTests
{
    private static readonly Experiment Standard = SharingStudy.Standard with { SampleRateHz = 4000, DurationMs = 800 };

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void The_interval_holds_the_true_share_and_not_the_other_and_the_rates_stay_right(double share)
    {
        Analysis analysis = SharingStudy.Analyse(Standard, share, seed: 1);

        Parameter fitted = analysis.Parameters[SharedInputResult.ShareKey];
        Assert.InRange(share, fitted.Low!.Value, fitted.High!.Value);
        Assert.NotInRange(0.5 - share, fitted.Low.Value, fitted.High.Value);
        Assert.Equal(share > 0, analysis.Diagnostics.Any(diagnostic => diagnostic.Code == "shared_input"));
        Assert.All(Standard.Synapses, synapse => Assert.InRange(analysis.Parameters[$"{synapse.Name}.rate"].Value, 330, 490));

        // One inhibitory event of 5 nS and 8 ms peaks near 2 mV, at a driving force of 20 mV.
        Assert.Equal(2, analysis.Parameters["inhibitory.event_amplitude"].Value, 0.4);
    }

    [Fact]
    public void A_spread_of_sizes_lowers_the_correlation_and_not_the_share()
    {
        Experiment spread = Standard with { Synapses = [.. Standard.Synapses.Select(each => each with { AmplitudeCv = 0.7 })] };

        Analysis analysis = SharingStudy.Analyse(spread, 0.9, seed: 2);

        Assert.Equal(0.9 / 1.49, analysis.Parameters[SharedInputResult.CorrelationKey].Value, 0.08);
        Assert.Equal(0.9, analysis.Parameters[SharedInputResult.ShareKey].Value, 0.12);
    }

    // With equal kernels only the curvature of the variance in Vm is left to tell, and two points have none.
    [Fact]
    public void Equal_kernels_at_two_currents_are_not_identifiable()
    {
        Experiment alike = Standard with
        {
            Trials = 10,
            CurrentsPa = [100, 300],
            Synapses = [.. Standard.Synapses.Select(each => each with { Kernel = Kernel.Alpha(2.5) })],
        };

        Parameter fitted = SharingStudy.Analyse(alike, 0.3, seed: 3).Parameters[SharedInputResult.ShareKey];

        Assert.True(double.IsNaN(fitted.Value));
        Assert.StartsWith("Not identifiable", fitted.Note, StringComparison.Ordinal);
    }

    [Fact]
    public void With_one_synapse_type_it_says_nothing()
    {
        Analysis analysis = new Experiment { Trials = 4, DurationMs = 200, Stages = Standard.Stages }.Analyse(seed: 1);

        Assert.Null(analysis.Find<SharedInputResult>());
        Assert.DoesNotContain(SharedInputResult.ShareKey, analysis.Parameters.Keys);
    }

    [Fact]
    public void A_model_with_synchrony_cannot_be_analysed()
    {
        var model = new ModelSettings { Synapses = [new() { Synchrony = new() { Mean = 2 } }] };

        Assert.Contains("synchrony", Assert.Throws<AnalysisException>(model.RequireAnalysable).Cause, StringComparison.Ordinal);
    }
}
