using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Tests.Settings;

public sealed class ModelResolverTests
{
    [Fact]
    public void An_empty_model_is_the_papers_neuron_and_all_of_it_is_assumed()
    {
        (NeuronModel model, OrderedDictionary<string, Parameter> parameters) = ModelResolver.Resolve(new ModelSettings());

        Synapse synapse = Assert.Single(model.Synapses);
        Assert.Equal(new Membrane(20, -60, 10), model.Membrane);
        Assert.Equal(("excitatory", 0, 4, 0),
            (synapse.Name, synapse.ReversalPotentialMv, synapse.QuantalConductanceNs, synapse.AmplitudeCv));
        Assert.Equal((KernelShape.Alpha, 2.5), (synapse.Kernel.Shape, synapse.Kernel.DecayMs));
        Assert.Null(synapse.RateHz);
        Assert.All(parameters.Values, parameter => Assert.Equal(Origin.Assumed, parameter.Origin));
    }

    [Fact]
    public void A_stated_value_is_given_even_if_it_equals_the_default()
    {
        ResolvedModel resolved = ModelResolver.Resolve(new ModelSettings { Membrane = new() { TimeConstantMs = 20 } });

        Assert.Equal([ParameterKey.TimeConstant],
            resolved.Parameters.Where(each => each.Value.Origin == Origin.Given).Select(each => each.Key));
    }

    // With rise 1 ms and decay 2 ms the kernel is 2 (x - x^2) for x = exp(-t / 2 ms), whose largest value is 1/2.
    [Theory]
    [InlineData(KernelShape.Exponential, null, 1)]
    [InlineData(KernelShape.Alpha, null, Math.E)]
    [InlineData(KernelShape.Biexponential, 1.0, 2)]
    public void Peak_and_quantal_conductance_fix_each_other(KernelShape shape, double? riseMs, double quantalPerPeak)
    {
        var synapse = new SynapseSettings { Kernel = new() { Shape = shape, DecayMs = 2, RiseMs = riseMs } };

        Parameter quantal = Resolve(synapse with { PeakConductanceNs = 3 }).Parameters["excitatory.quantal_conductance"];
        Parameter peak = Resolve(synapse with { QuantalConductanceNs = 3 }).Parameters["excitatory.peak_conductance"];

        Assert.Equal(3 * quantalPerPeak, quantal.Value, 1e-12);
        Assert.Equal(3 / quantalPerPeak, peak.Value, 1e-12);
        Assert.Equal((Origin.Given, Origin.Given), (quantal.Origin, peak.Origin));
    }

    [Fact]
    public void A_table_kernel_keeps_its_shape_and_takes_its_size_from_the_settings()
    {
        using var folder = new ScratchFolder();
        string triangle = folder.Write("kernel.csv", "time_ms,conductance\n0,0\n1,7\n5,0\n");

        Synapse synapse =
            Resolve(new SynapseSettings { Kernel = new() { File = triangle }, PeakConductanceNs = 2 }).Model.Synapses[0];

        Assert.Equal(1, synapse.QuantalConductanceNs * synapse.Kernel.At(3), 1e-12);
        Assert.Equal(5, synapse.QuantalConductanceNs * synapse.Kernel.DecayMs, 1e-12);
    }

    [Theory]
    [InlineData("size\n1\n1\n4\n")]
    [InlineData("amplitude_mV\n-0.5\n-2\n-0.5\n")]
    [InlineData("size,probability\n2,0.5\n8,0.25\n")]
    public void A_table_of_sizes_gives_the_spread_and_not_the_mean(string text)
    {
        using var folder = new ScratchFolder();

        ResolvedModel resolved = Resolve(new SynapseSettings { SizeTable = folder.Write("sizes.csv", text) });

        Assert.Equal((0.125 + 0.125 + 8) / 3, resolved.Model.Synapses[0].Sizes.Moment(3), 1e-12);
        Assert.Equal(4, resolved.Model.Synapses[0].QuantalConductanceNs);
        Assert.Equal(Math.Sqrt(0.5), resolved.Parameters["excitatory.amplitude_cv"].Value, 1e-12);
    }

    [Fact]
    public void The_size_law_takes_its_spread_from_amplitude_cv() => Assert.Equal(
        EventSizes.Lognormal(0.7),
        Resolve(new SynapseSettings { SizeLaw = SizeLaw.Lognormal, AmplitudeCv = 0.7 }).Model.Synapses[0].Sizes);

    [Theory]
    [InlineData("step", 9, 100)]
    [InlineData("step", 10, 150)]
    [InlineData("step", 30, 100)]
    [InlineData("sinusoid", 10, 100)]
    [InlineData("sinusoid", 35, 150)]
    [InlineData("transient", 10, 100)]
    [InlineData("transient", 14, 150)]
    [InlineData("transient", 18, 100 + 100 / Math.E)]
    public void A_named_rate_follows_its_formula(string shape, double timeMs, double expectedHz)
    {
        var shared = new WaveformSettings { Baseline = 100, Amplitude = 50, StartMs = 10 };
        WaveformSettings rate = shape switch
        {
            "step" => shared with { Shape = WaveformShape.Step, EndMs = 30 },
            "sinusoid" => shared with { Shape = WaveformShape.Sinusoid, FrequencyHz = 10 },
            _ => shared with { Shape = WaveformShape.Transient, TimeToPeakMs = 4 },
        };

        Assert.Equal(expectedHz, Resolve(new SynapseSettings { Rate = rate }).Model.Synapses[0].RateHz!.At(timeMs), 1e-9);
    }

    [Fact]
    public void Tables_of_rate_and_current_are_converted_from_the_units_in_their_headers()
    {
        using var folder = new ScratchFolder();
        var settings = new ModelSettings
        {
            Current = new() { File = folder.Write("current.csv", "time_ms,current_nA\n0,0\n100,-0.2\n") },
            Synapses = [new() { Rate = new() { File = folder.Write("rate.csv", "time_s,rate_kHz\n0,0\n0.1,2\n") } }],
        };

        NeuronModel model = ModelResolver.Resolve(settings).Model;

        Assert.Equal(-50, model.CurrentPa!.At(25), 1e-9);
        Assert.Equal(500, model.Synapses[0].RateHz!.At(25), 1e-9);
    }

    private static ResolvedModel Resolve(SynapseSettings synapse) =>
        ModelResolver.Resolve(new ModelSettings { Synapses = [synapse] });
}
