using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests.Prose;

public sealed class ProseTests
{
    [Theory]
    [InlineData(4.1234, "4.12")]
    [InlineData(2.5, "2.50")]
    [InlineData(9.996, "10.0")]
    [InlineData(-0.012345, "−0.0123")]
    [InlineData(1234.5678, "1235")]
    [InlineData(123456.7, "123,457")]
    [InlineData(1.234e-7, "1.23e−7")]
    [InlineData(double.NaN, "–")]
    public void Estimates_have_three_significant_digits(double value, string text) => Assert.Equal(text, Numbers.Rounded(value));

    [Theory]
    [InlineData(0.0, "p < 0.001")]
    [InlineData(0.0481, "p = 0.048")]
    [InlineData(0.431, "p = 0.43")]
    public void A_p_value_is_never_rounded_to_zero(double p, string text) => Assert.Equal(text, Plain(Numbers.PStatement(p)));

    [Fact]
    public void A_narrow_interval_gets_the_digits_that_tell_its_ends_apart()
    {
        var parameter = new Parameter(-69.412, "mV", Origin.Measured) { Low = -69.44, High = -69.38 };

        Assert.Equal(("−69.41", "−69.44 to −69.38"), (parameter.ValueText(), parameter.IntervalText()));
    }

    [Fact]
    public void The_input_is_told_by_its_mean_and_peak()
    {
        var analysis = Sample.Full(samples: 2513);

        Assert.Equal(
            "The excitatory conductance peaks at 8.0 nS (7.2 to 8.8), 62.8 ms into the sweep, "
                + "consistent with the shot-noise model.",
            Plain(analysis.Report().Headline));
        Assert.Equal("The rate averages 500 Hz.", Plain(analysis.Report().Details));
    }

    [Fact]
    public void The_methods_give_this_runs_values_and_their_origins()
    {
        string methods = Plain(MethodsParagraph.Of(Sample.Full().Report(), "1.2.3"));

        Assert.StartsWith(
            "Membrane potential (4 sweeps of 300 ms at 10 kHz) was analysed with vmpipe 1.2.3. Spikes were masked.", methods);
        Assert.Contains("time constant 20 ms and resting potential −60 mV (assumed)", methods);
        Assert.Contains("quantal conductance 4.12 nS (fitted; 95% interval 3.90 to 4.40)", methods);
        Assert.Contains("half-width 8 ms, chosen by cross-validation over trials", methods);
        Assert.EndsWith("DFT deconvolution of the smoothed conductance. The size was fitted. Statistics were compared.", methods);
    }

    [Fact]
    public void The_methods_do_not_count_a_family_of_steps_by_the_sweeps_of_its_time_course() => Assert.StartsWith(
        "Membrane potential (sweeps of 300 ms at 10 kHz)",
        Plain(MethodsParagraph.Of((Sample.Bare() with { Kind = RecordingKind.Steps }).Report(), "1")));

    [Fact]
    public void The_methods_claim_nothing_that_did_not_run() => Assert.Equal(
        "Membrane potential (4 sweeps of 300 ms at 10 kHz) was analysed with vmpipe 1.",
        Plain(MethodsParagraph.Of(Sample.Bare().Report(), "1")));

    private static string Plain(string text) => text.Replace('\u00a0', ' ');
}
