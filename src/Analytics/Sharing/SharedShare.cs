using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Sharing;

/// <summary>A synapse type with the events that the fit gives it.</summary>
/// <param name="PeakMv">Of one event at rest.</param>
/// <param name="DecayMs">Null if the kernel was kept.</param>
/// <param name="AreaError">The half-width at 95% of the logarithm of an event's area.</param>
internal sealed record RefittedSynapse(Synapse Synapse, Bounded QuantalNs, Bounded PeakMv, Bounded? DecayMs, double AreaError);

/// <summary>The variance of the drive at one current, up to <see cref="SharedShare.ShownHz"/>, in mV^2.</summary>
/// <param name="MeanMv">The mean potential there.</param>
/// <param name="Measured">Its interval is from the scatter of the trials.</param>
/// <param name="Fitted">Under the fitted model.</param>
/// <param name="Unshared">Under the same events if none of them were shared.</param>
internal sealed record DriveVariance(double MeanMv, Bounded Measured, double Fitted, double Unshared);

/// <summary>How far the events of two synapse types coincide, from how the variance between trials depends on Vm.</summary>
internal sealed class SharedShare
{
    /// <summary>The fit goes further, but there the noise of the recording would swamp a sum.</summary>
    public const double ShownHz = 200;

    private readonly NeuronModel neuron;
    private readonly CorrelationFit fit;

    private SharedShare(NeuronModel neuron, DriveModel model, CorrelationFit fit)
    {
        (this.neuron, this.fit) = (neuron, fit);
        Correlation = new Bounded(Math.Clamp(fit.Values[DriveModel.Correlation], -1, 1), fit.Interval.Low, fit.Interval.High);
        Variances = [.. model.Spectra.Select(spectrum => VarianceOf(spectrum, model, fit.Values))];
    }

    /// <summary>Of the two types' summed event sizes in a long window.</summary>
    public Bounded Correlation { get; }

    /// <inheritdoc cref="CorrelationFit.Misfit"/>
    public double Misfit => fit.Misfit;

    /// <summary>In order of potential.</summary>
    public IReadOnlyList<DriveVariance> Variances { get; }

    /// <summary>Null unless two currents or more have trials enough.</summary>
    /// <param name="logTauSd">The doubt in the logarithm of the capacitance.</param>
    /// <param name="conductancesNs">The mean of each type.</param>
    public static SharedShare? Fit(
        Ensemble traces, NeuronModel neuron, IReadOnlyList<SynapseDoubt> doubts, double logTauSd,
        IReadOnlyList<Curve> conductancesNs, CancellationToken cancellation)
    {
        DriveSpectrum[] spectra = [.. traces.Conditions
            .Select(condition => DriveSpectrum.Of(traces.Samples, condition, neuron.Membrane, conductancesNs, cancellation))
            .OfType<DriveSpectrum>().OrderBy(spectrum => spectrum.MeanMv)];
        if (spectra.Length < 2)
        {
            return null;
        }

        var model = new DriveModel(neuron, doubts, logTauSd, spectra);
        return new SharedShare(neuron, model, CorrelationFit.Of(model, cancellation));
    }

    /// <summary>A fit that takes the types as independent books the variance that sharing removes as smaller events.</summary>
    /// <param name="type">The index of the synapse type.</param>
    /// <param name="cv">What the spread of its sizes may be.</param>
    /// <param name="stretchesKernel">Its kernel keeps its shape but takes the fitted duration. It must not be known.</param>
    /// <param name="leastError">No half-width of a logarithm is to be narrower.</param>
    public RefittedSynapse Refitted(int type, Bounded cv, bool stretchesKernel, double leastError)
    {
        Synapse synapse = neuron.Synapses[type];
        Kernel kernel = synapse.Kernel;
        double LogDecay(double[] values) => Math.Log(kernel.DecayMs)
            + (stretchesKernel ? DriveModel.LogDuration(values, type) - Math.Log(kernel.DecayMs + kernel.RiseMs) : 0);
        double LogArea(double[] values) =>
            values[DriveModel.Size(type)] + Math.Log(neuron.Membrane.LeakConductanceNs / synapse.Sizes.Moment(2));
        double LogQuantal(double[] values) => LogArea(values) - LogDecay(values);
        double ofSpread = new[] { cv.Low, cv.High }.Max(end => Math.Abs(Math.Log((1 + end * end) / synapse.Sizes.Moment(2))));
        double Error(Func<double[], double> log) =>
            Math.Max(leastError, double.Hypot(fit.HalfWidth(log), double.Hypot(ofSpread, Tails.Normal95 * DriveModel.SizeLogSd)));

        Bounded? decayMs = stretchesKernel ? Bounded.OfLogarithm(LogDecay(fit.Values), fit.HalfWidth(LogDecay)) : null;
        var quantalNs = Bounded.OfLogarithm(LogQuantal(fit.Values), Error(LogQuantal));
        kernel = decayMs is { } stretched ? kernel.StretchedTo(stretched.Value) : kernel;
        Synapse refitted = synapse with { Kernel = kernel, QuantalConductanceNs = quantalNs.Value };
        Bounded peakMv = Bounded.OfLogarithm(0, Error(LogArea)).Times(EventPeak.AtRestMv(neuron.Membrane, refitted));
        return new(refitted, quantalNs, peakMv, decayMs, Error(LogArea));
    }

    /// <summary>
    /// The shared rate over the geometric mean of the two types' whole rates. Each type draws its own size for a shared event, so
    /// a spread of sizes hides part of the sharing, and the share is the correlation times the root of both 1 + cv^2.
    /// </summary>
    public Bounded Share(Bounded firstCv, Bounded secondCv)
    {
        static double Of(double correlation, double first, double second) =>
            Math.Clamp(correlation * Math.Sqrt((1 + first * first) * (1 + second * second)), 0, 1);
        return new Bounded(
            Of(Correlation.Value, firstCv.Value, secondCv.Value),
            Of(Correlation.Low, firstCv.Low, secondCv.Low),

            // An estimate that chance has put below zero does not make the share any surer to be zero.
            Of(Correlation.High - Math.Min(0, Correlation.Value), firstCv.High, secondCv.High));
    }

    private static DriveVariance VarianceOf(DriveSpectrum spectrum, DriveModel model, double[] values)
    {
        double[] widths = [.. spectrum.Omegas.Zip(
            spectrum.Omegas.Skip(1), (omega, next) => omega < 2 * Math.PI * ShownHz / 1000 ? (next - omega) / Math.PI : 0)];
        double Sum(IEnumerable<double> density) => density.Zip(widths, (value, width) => value * width).Sum();
        double measured = Sum(spectrum.Density);
        double error = Tails.Student95(spectrum.Trials.Length - 1) * spectrum.Trials.Length / (spectrum.Trials.Length - 1.0)
            * Math.Sqrt(spectrum.Trials.Sum(trial => Math.Pow(trial.Share * (Sum(trial.Density) - measured), 2)));
        return new DriveVariance(
            spectrum.MeanMv,
            Bounded.About(measured, error),
            Sum(model.Densities(values, spectrum)),
            Sum(model.Densities([0, .. values[1..]], spectrum)));
    }
}
