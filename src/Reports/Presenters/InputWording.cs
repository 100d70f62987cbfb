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

    /// <summary>What came through each synapse type, in one sentence. Null when nothing is known of any.</summary>
    public static string? Headline(Analysis analysis, InputResult result)
    {
        bool isAlone = result.Inputs.Count == 1;
        string[] findings = [.. result.Inputs.Select(input => Finding(analysis, input, isAlone)).OfType<string>()];
        return findings.Length == 0 ? null : Phrases.Capitalised(string.Join(", and ", findings)) + ".";
    }

    public static string Details(Analysis analysis, InputResult result) => Phrases.Paragraph(
        result.Inputs.Select(input => Background(analysis, input, result.Inputs.Count == 1)).Prepend(Balance(analysis)));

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
            recovery.Rates is [.., var rate] && result.Inputs.Any(input => PeakOf(input.RateHz ?? []) is not null)
                ? Deconvolution(rate.Method)
                : null);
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

    /// <summary>A response is told by the peak of its smoothed conductance, since that of the rate may be noise.</summary>
    private static string? Finding(Analysis analysis, SynapticInput input, bool isAlone)
    {
        double[] conductanceNs = input.ConductanceNs ?? input.RawConductanceNs;
        if (analysis.Kind == RecordingKind.Repeats && PeakOf(conductanceNs) is { } peak)
        {
            string height = At(conductanceNs, input.ConductanceBand, peak).Quoted("\u00a0nS");
            string time = Numbers.Time(analysis.Grid[peak], 3);
            return $"the {input.Name} conductance peaks at {height}" + (isAlone ? $", {time} into the sweep" : $" at {time}");
        }

        return MeanRate(analysis, input) is { } mean ? mean.Quoted($" {input.Name} events a second")
            : Curve.MeanOfPresent(conductanceNs) is var meanNs && double.IsFinite(meanNs)
                ? $"the {input.Name} conductance averages {Numbers.WithUnit(Numbers.Rounded(meanNs, 2), "nS")}"
            : null;
    }

    private static string? Background(Analysis analysis, SynapticInput input, bool isAlone)
    {
        if (MeanRate(analysis, input) is not { } mean)
        {
            return null;
        }

        Parameter? Of(string key) => analysis.Parameters.GetValueOrDefault(key) is { Value: not double.NaN } known ? known : null;
        string subject = isAlone ? "The" : $"The {input.Name}";
        return Phrases.Paragraph(
            analysis.Kind == RecordingKind.Repeats ? $"{subject} rate averages {mean.Quoted("\u00a0Hz")}." : null,
            Of(ParameterKey.QuantalConductance(input.Name))?.Origin == Origin.Assumed
                ? $"{subject} rate rests on an assumed event size: events twice as large would halve it."
                : isAlone && Of(ParameterKey.EventAmplitude(input.Name)) is { } amplitude
                    ? $"One event at rest is {amplitude.Quoted("\u00a0mV")} on average."
                : null);
    }

    private static Parameter? MeanRate(Analysis analysis, SynapticInput input) =>
        (analysis.Parameters.GetValueOrDefault(ParameterKey.MeanRate(input.Name))
            ?? new(Curve.MeanOfPresent(input.RateHz ?? []), "Hz", Origin.Fitted)) is { Value: not double.NaN } mean ? mean : null;

    private static Parameter At(double[] values, Band? band, int row) =>
        new(values[row], "", Origin.Fitted) { Low = band?.Low[row], High = band?.High[row] };

    /// <summary>How inhibition stands to excitation. Null unless both respond.</summary>
    private static string? Balance(Analysis analysis)
    {
        static string Text(Parameter parameter) =>
            $"{Numbers.WithUnit(parameter.ValueText(), parameter.Unit)} ({parameter.IntervalText()})";
        return analysis.Parameters.GetValueOrDefault(BalanceParameters.Delay) is { Value: not double.NaN } delay
            && analysis.Parameters[BalanceParameters.PeakRatio] is { Value: not double.NaN } ratio
            ? $"The delay from excitation to inhibition was {Text(delay)}, "
                + $"and inhibition peaked at {Text(ratio)} times excitation."
            : null;
    }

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
