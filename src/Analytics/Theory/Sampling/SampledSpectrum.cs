using System.Numerics;
using MathNet.Numerics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Theory.Sampling;

/// <summary>The mean Hann-windowed periodogram of long stationary trials, and its standard error from their scatter.</summary>
internal static class SampledSpectrum
{
    // In correlation times. The window then blurs the spectrum by a few parts in a thousand.
    private const double Length = 64;

    // Trials this long cost about a hundred of those that a time course takes.
    private const int TrialsPerPeriodogram = 100;
    private const int FewestPeriodograms = 30;

    // Of the simulator's step rate. Above it, aliasing and the rounding of the samples show.
    private const double HighestShare = 0.1;

    public static (double[] PowerMv2PerHz, double[] ErrorMv2PerHz) Predict(
        NeuronModel model, IReadOnlyList<double> frequenciesHz, PredictionOptions options, CancellationToken cancellation)
    {
        double stepMs = StepPlan.LongestStepMsFor(model);
        double slowestMs = model.Membrane.TimeConstantMs + 2 * model.Synapses.Max(synapse => synapse.Kernel.DecayMs);
        var fft =
            new RealFft((int)Require.Between(Length * slowestMs / stepMs, 1, 1 << 26, "number of samples in a periodogram"));
        double[] window = Window.HannPeriodic(fft.Length);
        double scale = 2 * stepMs / 1000 / window.Sum(weight => weight * weight);

        // The mean is known only at the end, and enters the two lowest ordinates, so those are kept whole until then.
        int highest = (int)(HighestShare * fft.Length) + 1;
        int trials = Math.Max(FewestPeriodograms, options.Trials / TrialsPerPeriodogram);
        (double[] sums, double[] squares) = (new double[highest + 1], new double[highest + 1]);
        List<(Complex Zeroth, Complex First)> lowest = [];
        void Add(int ordinate, Complex value)
        {
            double power = scale * RealFft.Power(value);
            (sums[ordinate], squares[ordinate]) = (sums[ordinate] + power, squares[ordinate] + power * power);
        }

        var samples = new TimeGrid(0, stepMs, fft.Length);
        foreach (float[] trace in TrialBatches.Of(model, samples, trials, options, cancellation).SelectMany(batch => batch))
        {
            for (int index = 0; index < trace.Length; index++)
            {
                fft.Samples[index] = window[index] * trace[index];
            }

            fft.Forward();
            lowest.Add((fft.Spectrum[0], fft.Spectrum[1]));
            for (int ordinate = 2; ordinate <= highest; ordinate++)
            {
                Add(ordinate, fft.Spectrum[ordinate]);
            }
        }

        double level = lowest.Average(pair => pair.Zeroth.Real);
        foreach ((Complex zeroth, Complex first) in lowest)
        {
            Add(0, zeroth - level);
            Add(1, first + level / 2);
        }

        double Error(int ordinate) =>
            Math.Sqrt(Math.Max(0, squares[ordinate] - sums[ordinate] * sums[ordinate] / trials)) / trials;
        double[] Between(Func<int, double> value) => [.. frequenciesHz.Select(hertz => hertz / 1000 * stepMs * fft.Length)
            .Select(at => at < highest ? double.Lerp(value((int)at), value((int)at + 1), at % 1) : double.NaN)];
        return (Between(ordinate => sums[ordinate] / trials), Between(Error));
    }
}
