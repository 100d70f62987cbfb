using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>Writes a fit into the analysis's parameters, and says why any that was asked for is not a result.</summary>
internal static class FittedParameters
{
    private const string TimeConstantNote =
        "Vm cannot tell the membrane's time constant from a synaptic one. Of two solutions that fit alike, the one "
        + "whose time constants are in the order of their starting values is given.";

    private const string RestNote =
        "The resting potential was not known well enough for the mean to give the event size, so the size comes "
        + "from the third cumulant and the resting potential from the mean. Both depend on the amplitude CV.";

    private const string UnconfirmedNote =
        "The event size rests on a resting potential that is not well known, and the third cumulant is too uncertain to "
        + "confirm that there are events at all. Slow noise, or steady input that the baseline hides, could look the same.";

    public static string KeyOf(Target target, NeuronModel neuron)
    {
        string name = neuron.Synapses[target.Synapse].Name;
        return target.Parameter switch
        {
            FreeParameter.QuantalConductance => ParameterKey.QuantalConductance(name),
            FreeParameter.Decay => ParameterKey.Decay(name),
            FreeParameter.Rise => ParameterKey.Rise(name),
            FreeParameter.AmplitudeCv => ParameterKey.AmplitudeCv(name),
            _ => ParameterKey.TimeConstant,
        };
    }

    public static void Publish(Analysis analysis, IdentifiedFit result)
    {
        NeuronModel neuron = result.Fit?.Neuron ?? analysis.Model;
        foreach (var (target, interval) in result.Intervals)
        {
            string? note = target.Parameter switch
            {
                FreeParameter.TimeConstant => TimeConstantNote,
                FreeParameter.QuantalConductance when result.SizeIsUnconfirmed => UnconfirmedNote,
                _ => null,
            };
            Set(analysis, KeyOf(target, neuron), target.ValueIn(neuron), interval, note);
        }

        foreach (var (target, refusal) in result.Refusals)
        {
            PublishRefusal(analysis, neuron, target, refusal);
        }

        if (result.Intervals.ContainsKey(new(FreeParameter.TimeConstant))
            && result.Intervals.Keys.Any(target => target.Parameter == FreeParameter.Decay))
        {
            analysis.Warnings.Add($"{TimeConstantNote} Measure the membrane's from current steps if you can.");
        }

        if (result.SizeIsUnconfirmed)
        {
            analysis.Warnings.Add($"{UnconfirmedNote} Give the resting potential if you know it.");
        }

        if (result.Fit is not { } fit)
        {
            return;
        }

        for (int j = 0; j < neuron.Synapses.Count; j++)
        {
            PublishPeak(analysis, fit, result.Intervals, j);
        }

        if (fit.RestMv is { } rest)
        {
            Set(analysis, ParameterKey.RestingPotential, neuron.Membrane.RestingPotentialMv, rest, RestNote);
            analysis.Warnings.Add($"{RestNote} Give the resting potential if you know it.");
        }
    }

    /// <summary>What was estimated with a held value is no surer than that value, and says so.</summary>
    public static void QualifyDependents(Analysis analysis, IdentifiedFit result)
    {
        foreach (var (target, refusal) in result.Refusals)
        {
            string synapse = analysis.Model.Synapses[target.Synapse].Name;
            string note = $"Its interval takes the held {Words.Parameter(KeyOf(target, analysis.Model))} as exact.";
            if (refusal == Refusal.NoSuchParameter || target.Parameter is FreeParameter.Rise or FreeParameter.AmplitudeCv)
            {
                continue;
            }

            string[] keys =
                [ParameterKey.MeanRate(synapse), ParameterKey.QuantalConductance(synapse), ParameterKey.PeakConductance(synapse)];
            foreach (string key in keys.Where(key => analysis.Parameters[key].Origin == Origin.Fitted))
            {
                analysis.Parameters[key] = analysis.Parameters[key] with { Note = note };
            }
        }
    }

    private static void Set(Analysis analysis, string key, double value, Interval interval, string? note = null) =>
        analysis.Parameters[key] = new Parameter(value, analysis.Parameters[key].Unit, Origin.Fitted)
        {
            Low = interval.Low,
            High = interval.High,
            Note = note,
        };

    private static void PublishRefusal(Analysis analysis, NeuronModel neuron, Target target, Refusal refusal)
    {
        string key = KeyOf(target, neuron);
        string why = Explain(refusal, target);
        string warning = $"The {Words.Parameter(key)} was not fitted: {why}.";
        if (!analysis.Parameters.TryGetValue(key, out Parameter? parameter) || refusal == Refusal.NoSuchParameter)
        {
            analysis.Warnings.Add(warning);
            return;
        }

        double value = target.ValueIn(neuron);
        bool unchanged = Math.Abs(value - parameter.Value) <= 1e-9 * value;
        Parameter held = unchanged ? parameter : new Parameter(value, parameter.Unit, Origin.Assumed);
        analysis.Parameters[key] = held with { Note = $"Not fitted: {why}." };
        string amount = Words.Amount(value, parameter.Unit);
        analysis.Warnings.Add($"{warning} It is held at {amount}, and the rate and the other parameters depend on that.");
    }

    /// <summary>The peak of a biexponential also moves with its rise and decay.</summary>
    private static void PublishPeak(Analysis analysis, NeuronFit fit, IReadOnlyDictionary<Target, Interval> intervals, int j)
    {
        bool sizeFitted = intervals.TryGetValue(new(FreeParameter.QuantalConductance, j), out Interval size);
        double sizeSlope = sizeFitted ? 1 : 0;
        double halfWidth = fit.Errors.HalfWidth(
            index => index == SpectrumModel.SizeIndex(j) ? sizeSlope : PeakSlope(fit, j, index));
        if (halfWidth < 1e-9)
        {
            return;
        }

        Synapse synapse = fit.Neuron.Synapses[j];
        Interval interval = Interval.About(synapse.PeakConductanceNs, halfWidth);
        if (sizeFitted)
        {
            var fromSize = new Interval(size.Low * synapse.Kernel.Peak, size.High * synapse.Kernel.Peak);
            bool followsSize = synapse.Kernel.Shape != KernelShape.Biexponential || fit.RestMv is not null;
            interval = followsSize ? fromSize : interval.Covering(fromSize);
        }

        Set(analysis, ParameterKey.PeakConductance(synapse.Name), synapse.PeakConductanceNs, interval);
    }

    /// <summary>The derivative of the logarithm of a kernel's peak by one index of the vector.</summary>
    private static double PeakSlope(NeuronFit fit, int synapse, int index)
    {
        const double Nudge = 1e-4;
        SpectrumModel model = fit.Measured.Model;
        double[] nudged = [.. fit.Spectrum.Values];
        nudged[index] += Nudge;
        return Math.Log(model.KernelAt(nudged, synapse).Peak / model.KernelAt(fit.Spectrum.Values, synapse).Peak) / Nudge;
    }

    private static string Explain(Refusal refusal, Target target) => refusal switch
    {
        Refusal.TooLittleData => "the recording is too short, or its trials do not differ",
        Refusal.NoSuchParameter => "only a biexponential kernel has a rise of its own",
        Refusal.NoMeanConductance =>
            "the mean conductance is not above zero, so check the resting potential and the injected current",
        Refusal.NeedsOneSynapse => "with two synapse types it cannot be told from the quantal conductance",
        Refusal.NeedsRestingPotential => "it cannot be told from the quantal conductance unless the resting potential is known",
        Refusal.NoSignOfEvents =>
            "the resting potential is not well known, and the fluctuations lack the skew that separate events would give them",
        Refusal.NotIdentifiable when target.Parameter == FreeParameter.AmplitudeCv =>
            "the data cannot identify it, since they set it no upper limit",
        Refusal.NotIdentifiable => $"the data cannot identify it to within a factor of {IdentifiedFit.WidestFactor}",
        Refusal.AtBound when target.Parameter == FreeParameter.AmplitudeCv =>
            "it reached its bound of 0, as the events show no spread in size",
        Refusal.AtBound => "the search reached a bound, so the data do not show it or the model does not suit them",
        _ => "the search did not converge",
    };
}
