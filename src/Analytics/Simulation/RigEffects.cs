using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>Adds what a <see cref="Rig"/> describes to clean traces.</summary>
internal sealed class RigEffects(Rig rig, TimeGrid samples, long seed)
{
    private const double SpikePeakMv = 30;
    private const double SpikeRiseMs = 0.2;
    private const double SpikeFallMs = 0.55;
    private const double AfterHyperpolarisationMv = 3;
    private const double AfterHyperpolarisationMs = 3;
    private const int NoiseBlock = 4096;

    private readonly float[] noiseFilter = NoiseFilter(rig, samples.StepMs);

    public void Apply(float[] traceMv, int trial)
    {
        if (rig.SpikeRateHz > 0)
        {
            AddSpikes(traceMv, new RandomStream(seed, trial, Draws.Spikes));
        }

        if (rig.HumMv > 0 || rig.DriftMvPerS != 0 || rig.BaselineSpreadMv > 0)
        {
            AddSlowTerms(traceMv, trial);
        }

        if (rig.NoiseMv > 0)
        {
            AddNoise(traceMv, new RandomStream(seed, trial, Draws.Noise));
        }
    }

    /// <summary>
    /// A Gaussian, the usual stand-in for an amplifier's Bessel filter, scaled to turn unit noise into the wanted SD.
    /// </summary>
    private static float[] NoiseFilter(Rig rig, double stepMs)
    {
        double cyclesPerSample = rig.NoiseCutoffHz * stepMs / 1000 ?? 0.2;
        double width = Math.Sqrt(Math.Log(2)) / (2 * Math.PI * cyclesPerSample);
        int reach = (int)Math.Min(4.5 * width, 1e6);
        double[] taps =
            [.. Enumerable.Range(-reach, 2 * reach + 1).Select(lag => lag == 0 ? 1 : Math.Exp(-0.5 * Math.Pow(lag / width, 2)))];
        double scale = rig.NoiseMv / FixedOrder.Norm<double>(taps);
        return [.. taps.Select(tap => (float)(tap * scale))];
    }

    private void AddNoise(float[] traceMv, RandomStream random)
    {
        int overlap = noiseFilter.Length - 1;
        float[] white = new float[Math.Min(NoiseBlock, traceMv.Length) + overlap];
        for (int first = 0; first < traceMv.Length; first += NoiseBlock)
        {
            white.AsSpan(white.Length - overlap).CopyTo(white);
            for (int index = first == 0 ? 0 : overlap; index < white.Length; index++)
            {
                white[index] = (float)random.NextNormal();
            }

            Span<float> block = traceMv.AsSpan(first, Math.Min(NoiseBlock, traceMv.Length - first));
            for (int tap = 0; tap <= overlap; tap++)
            {
                TensorPrimitives.MultiplyAdd(white.AsSpan(tap, block.Length), noiseFilter[tap], block, block);
            }
        }
    }

    private void AddSlowTerms(float[] traceMv, int trial)
    {
        double offsetMv = rig.BaselineSpreadMv * new RandomStream(seed, trial, Draws.Baseline).NextNormal();
        double phase = 2 * new RandomStream(seed, trial, Draws.Hum).NextDouble(), stepS = samples.StepMs / 1000;
        for (int sample = 0; sample < traceMv.Length; sample++)
        {
            double humMv = rig.HumMv == 0 ? 0 : rig.HumMv * double.SinPi(phase + 2 * rig.HumFrequencyHz * stepS * sample);
            traceMv[sample] += (float)(offsetMv + humMv + rig.DriftMvPerS * stepS * ((double)trial * traceMv.Length + sample));
        }
    }

    private void AddSpikes(float[] traceMv, RandomStream random)
    {
        double meanGapMs = 1000 / rig.SpikeRateHz, stepMs = samples.StepMs, lengthMs = traceMv.Length * stepMs;
        for (double peakMs = meanGapMs * random.NextExponential();
            peakMs < lengthMs;
            peakMs += meanGapMs * random.NextExponential())
        {
            int last = (int)Math.Min(traceMv.Length - 1, (peakMs + 12 * AfterHyperpolarisationMs) / stepMs);
            for (int sample = (int)Math.Max(0, (peakMs - 5 * SpikeRiseMs) / stepMs); sample <= last; sample++)
            {
                double ageMs = sample * stepMs - peakMs, late = Math.Max(0, ageMs / AfterHyperpolarisationMs);
                double spike = Math.Exp(-0.5 * Math.Pow(ageMs / (ageMs < 0 ? SpikeRiseMs : SpikeFallMs), 2));
                traceMv[sample] +=
                    (float)((SpikePeakMv - traceMv[sample]) * spike - AfterHyperpolarisationMv * late * Math.Exp(1 - late));
            }
        }
    }
}
