using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Settings;

/// <summary>A whole model, and each of its parameters by <see cref="ParameterKey"/> as given or assumed.</summary>
internal sealed record ResolvedModel(NeuronModel Model, OrderedDictionary<string, Parameter> Parameters);

/// <summary>Completes a model with the neuron of Brigham and Destexhe (2015), and records what it had to assume.</summary>
internal static class ModelResolver
{
    public const double AssumedDecayMs = 2.5;

    private const double AssumedTimeConstantMs = 20;
    private const double AssumedRestingPotentialMv = -60;
    private const double AssumedLeakConductanceNs = 10;
    private const double AssumedReversalPotentialMv = 0;
    private const double AssumedQuantalConductanceNs = 4;

    /// <summary>Reads any tables that the settings name. It leaves measure_from to the caller.</summary>
    public static ResolvedModel Resolve(ModelSettings settings)
    {
        OrderedDictionary<string, Parameter> parameters = [];
        MembraneSettings stated = settings.Membrane;
        var membrane = new Membrane(
            parameters.Take(ParameterKey.TimeConstant, stated.TimeConstantMs, AssumedTimeConstantMs, "ms"),
            parameters.Take(ParameterKey.RestingPotential, stated.RestingPotentialMv, AssumedRestingPotentialMv, "mV"),
            parameters.Take(ParameterKey.LeakConductance, stated.LeakConductanceNs, AssumedLeakConductanceNs, "nS"));
        var model = new NeuronModel(membrane, [.. settings.Synapses.Select(synapse => ResolveSynapse(synapse, parameters))])
        {
            SharedInputs = [.. settings.SharedInput.Select(
                shared => new SharedInput(shared.Synapses, ResolveWaveform(shared.Rate, TableValue.Rate)))],
        };
        if (settings.Current is { } current)
        {
            model = model with { CurrentPa = ResolveWaveform(current, TableValue.Current) };
        }

        return new ResolvedModel(model, parameters);
    }

    private static Synapse ResolveSynapse(SynapseSettings stated, OrderedDictionary<string, Parameter> parameters)
    {
        string name = stated.Name;
        double reversalMv =
            parameters.Take(ParameterKey.ReversalPotential(name), stated.ReversalPotentialMv, AssumedReversalPotentialMv, "mV");
        Kernel kernel = ResolveKernel(stated.Kernel, name, parameters);
        double quantalNs = parameters.Take(ParameterKey.QuantalConductance(name),
            stated.QuantalConductanceNs ?? stated.PeakConductanceNs / kernel.Peak, AssumedQuantalConductanceNs, "nS");
        parameters.Take(ParameterKey.PeakConductance(name),
            stated.PeakConductanceNs ?? stated.QuantalConductanceNs * kernel.Peak, quantalNs * kernel.Peak, "nS");
        EventSizes? table = stated.SizeTable is { } file ? ReadSizes(file) : null;
        double cv = parameters.Take(ParameterKey.AmplitudeCv(name), table?.Cv ?? stated.AmplitudeCv, 0, "");
        var single = new Synapse(name, reversalMv, kernel, quantalNs)
        {
            Sizes = table ?? EventSizes.Of(stated.SizeLaw ?? SizeLaw.Gamma, cv),
            RateHz = stated.Rate is { } rate ? ResolveWaveform(rate, TableValue.Rate) : null,
        };
        return stated.Synchrony is { } together
            ? single.InSynchrony(
                together.Probabilities ?? (together.Law ?? SynchronyLaw.Geometric).Probabilities(together.Mean ?? 1))
            : single;
    }

    private static Kernel ResolveKernel(KernelSettings stated, string synapse, OrderedDictionary<string, Parameter> parameters)
    {
        if (stated.File is { } file)
        {
            Kernel table = ReadKernel(file);
            parameters.Take(ParameterKey.Decay(synapse), table.DecayMs, table.DecayMs, "ms");
            return table;
        }

        double decayMs = parameters.Take(ParameterKey.Decay(synapse), stated.DecayMs, AssumedDecayMs, "ms");
        return stated.Shape switch
        {
            KernelShape.Exponential => Kernel.Exponential(decayMs),
            KernelShape.Alpha => Kernel.Alpha(decayMs),
            _ => Kernel.Biexponential(parameters.Take(ParameterKey.Rise(synapse), stated.RiseMs, 0, "ms"), decayMs),
        };
    }

    private static Kernel ReadKernel(string file)
    {
        (double[] timesMs, double[] values) = TimeTable.Read(file, TableValue.Kernel);
        return Blaming(file, () => Kernel.Table(timesMs, values));
    }

    private static EventSizes ReadSizes(string file)
    {
        (double[] sizes, double[]? weights) = SizeTable.Read(file);
        return Blaming(file, () => EventSizes.Table(sizes, weights));
    }

    private static T Blaming<T>(string file, Func<T> build)
    {
        try
        {
            return build();
        }
        catch (AnalysisException error)
        {
            throw new AnalysisException($"{file}: {error.Cause}", error.Remedy);
        }
    }

    private static Waveform ResolveWaveform(WaveformSettings stated, TableValue kind)
    {
        if (stated.File is { } file)
        {
            (double[] timesMs, double[] values) = TimeTable.Read(file, kind);
            return Waveform.Table(timesMs, values);
        }

        double baseline = stated.Baseline ?? 0, amplitude = stated.Amplitude ?? 0, startMs = stated.StartMs ?? 0;
        return stated.Shape switch
        {
            WaveformShape.Step => Waveform.Step(baseline, amplitude, startMs, stated.EndMs ?? double.PositiveInfinity),
            WaveformShape.Sinusoid => Waveform.Sinusoid(baseline, amplitude, stated.FrequencyHz ?? 0, startMs),
            WaveformShape.Transient => Waveform.Transient(baseline, amplitude, startMs, stated.TimeToPeakMs ?? 0),
            _ => Waveform.Constant(stated.Value ?? 0),
        };
    }

    private static double Take(
        this OrderedDictionary<string, Parameter> parameters, string key, double? given, double assumed, string unit)
    {
        parameters[key] = new Parameter(given ?? assumed, unit, given is null ? Origin.Assumed : Origin.Given);
        return given ?? assumed;
    }
}
