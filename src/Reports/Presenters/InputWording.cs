using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>What came into the cell and how it was estimated, in sentences.</summary>
internal static class InputWording
{
    /// <summary>The half-width of the smoothing window. Each synapse type has its own, and the first one's is reported.</summary>
    public static string Bandwidth(InputResult result)
    {
        SmoothedConductance first = result.Recovery.Smoothed[0];
        string owner = result.Inputs.Count > 1 && first.Search is not null ? $" for the {result.Inputs[0].Name} conductance" : "";
        return Numbers.Time(first.BandwidthMs, 3) + owner;
    }

    /// <summary>What came through one synapse type. Null when nothing is known of it.</summary>
    public static string? Finding(Analysis analysis, SynapticInput input)
    {
        if (input.RateHz is not { } rate || PeakOf(rate) is not { } peak)
        {
            return Curve.MeanOfPresent(input.ConductanceNs ?? input.RawConductanceNs) is var mean && double.IsFinite(mean)
                ? $"The {input.Name} conductance averaged {Numbers.WithUnit(Numbers.Rounded(mean), "nS")}."
                : null;
        }

        double meanHz =
            analysis.Parameters.GetValueOrDefault(ParameterKey.MeanRate(input.Name))?.Value ?? Curve.MeanOfPresent(rate);
        if (!double.IsFinite(meanHz))
        {
            return null;
        }

        string highest = analysis.Ensemble.TrialCount > 1 && rate[peak] > 0
            ? $" and peaked at {Hertz(rate[peak])}, {Numbers.Time(analysis.Grid[peak], 3)} into the sweep"
            : "";
        var size = analysis.Parameters.GetValueOrDefault(ParameterKey.QuantalConductance(input.Name));
        return Phrases.Paragraph(
            $"The {input.Name} rate averaged {Hertz(meanHz)}{highest}.",
            size?.Origin == Origin.Assumed ? "It rests on an assumed event size: events twice as large would halve it." : null);
    }

    /// <summary>How inhibition stands to excitation. Null unless both respond.</summary>
    public static string? Balance(Analysis analysis)
    {
        static string Text(Parameter parameter) =>
            $"{Numbers.WithUnit(parameter.ValueText(), parameter.Unit)} ({parameter.IntervalText()})";
        return analysis.Parameters.GetValueOrDefault(BalanceParameters.Delay) is { Value: not double.NaN } delay
            && analysis.Parameters[BalanceParameters.PeakRatio] is { Value: not double.NaN } ratio
            ? $"The delay from excitation to inhibition was {Text(delay)}, "
                + $"and inhibition peaked at {Text(ratio)} times excitation."
            : null;
    }

    public static string Methods(InputResult result)
    {
        InputRecovery recovery = result.Recovery;
        string subject = result.Inputs.Count == 1 ? "The synaptic conductance was" : "The synaptic conductances were";
        string smoothed = recovery.Smoothed is not [var first, ..] ? ""
            : $" and smoothed by local-linear regression with a tricube window of half-width {Bandwidth(result)}"
                + (first.Search is { } search ? $", chosen by cross-validation over {search.LeftOut.Key()}" : "");
        string? inversion = result.Inputs.Count > 1
            ? "The two conductances were separated by regressing the synaptic current on Vm across injected currents."
            : recovery.Inversion == InversionMethod.Paper ? "The membrane equation was inverted by forward differences."
            : null;
        return Phrases.Paragraph(
            $"{subject} recovered by inverting the membrane equation{smoothed}.",
            recovery.Soma is { Terms.Count: > 1 } ? "The inversion used the measured impedance of the soma." : null,
            inversion,
            recovery.Rates is [.., var rate] ? Deconvolution(rate.Method) : null);
    }

    private static string Deconvolution(DeconvolutionMethod method) => method switch
    {
        DeconvolutionMethod.Adaptive =>
            "The rate was estimated by deconvolving the mean conductance with the synaptic kernel, "
            + "denoising it with a cross-validated blend of a Wiener filter and Haar wavelet shrinkage, "
            + "and making it non-negative at a fixed integral.",
        DeconvolutionMethod.Dft =>
            "The rate was estimated by dividing the smoothed conductance by the synaptic kernel in the frequency domain, "
            + "and making it non-negative at a fixed integral.",
        _ => "The rate was estimated by circular DFT deconvolution of the smoothed conductance.",
    };

    private static string Hertz(double rate) =>
        rate < 1000 ? Numbers.WithUnit(Numbers.Rounded(rate), "Hz") : Numbers.WithUnit(Numbers.Rounded(rate / 1000), "kHz");

    private static int? PeakOf(double[] values)
    {
        int peak = -1;
        for (int index = 0; index < values.Length; index++)
        {
            peak = double.IsFinite(values[index]) && (peak < 0 || values[index] > values[peak]) ? index : peak;
        }

        return peak < 0 ? null : peak;
    }
}
