using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>Carries the errors of a fit over to quantities that follow from its parameters, by the delta method.</summary>
internal static class DerivedErrors
{
    /// <summary>Null if nothing that moves the peak was fitted. That of a biexponential also moves with its kinetics.</summary>
    public static Interval? PeakConductance(NeuronFit fit, IReadOnlyDictionary<Target, Interval> intervals, int j)
    {
        bool sizeFitted = intervals.TryGetValue(new(FreeParameter.QuantalConductance, j), out Interval size);
        double sizeSlope = sizeFitted ? 1 : 0;
        double halfWidth = fit.Errors.HalfWidth(
            index => index == SpectrumModel.SizeIndex(j) ? sizeSlope : PeakSlope(fit, j, index));
        if (halfWidth < 1e-9)
        {
            return null;
        }

        Synapse synapse = fit.Neuron.Synapses[j];
        Interval interval = Interval.About(synapse.PeakConductanceNs, halfWidth);
        if (!sizeFitted)
        {
            return interval;
        }

        var fromSize = new Interval(size.Low * synapse.Kernel.Peak, size.High * synapse.Kernel.Peak);
        bool followsSize = synapse.Kernel.Shape != KernelShape.Biexponential || fit.UsedSkew;
        return followsSize ? fromSize : interval.Covering(fromSize);
    }

    /// <summary>How far the 95% error of a fitted resting potential shifts the whole conductance. 0 if none was fitted.</summary>
    public static double ConductanceLevelNs(NeuronFit fit)
    {
        if (fit.RestMv is not { } rest)
        {
            return 0;
        }

        return Math.Abs((rest.High - rest.Low) / 2 / fit.Measured.ForceMv * fit.Neuron.Membrane.LeakConductanceNs);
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
}
