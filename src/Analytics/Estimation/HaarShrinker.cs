using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Keeps the differences between neighbouring spans, at every position and doubling scale, that stand out of the noise: shrinkage
/// of the undecimated Haar transform. The noise at each scale is learnt from the scatter of trials, and grows with the rate.
/// </summary>
internal sealed class HaarShrinker
{
    private const double WidestSpanMs = 256;

    // The squared threshold in SDs for spans of 1 ms. It falls with each doubling, as wide spans have fewer chances to mislead.
    private const float NarrowThreshold = 16;
    private const float ThresholdPerOctave = 1.4f;
    private const float LeastThreshold = 2;

    // This far above the threshold the gate is wide open.
    private const float Saturation = 60;

    // Where the trials scatter more than the rate explains, as at the edge of a mask, most of that scatter is taken as the noise.
    private const int ScatterSpans = 2;
    private const float ScatterShare = 0.75f;

    private readonly int length;
    private readonly int padding;
    private readonly double stepMs;
    private readonly float[] pilot;
    private readonly float[] scarcity;
    private readonly (float Floor, float PerRate)[] noiseLines;
    private readonly float[][] scatter;
    private readonly float[][] kept;
    private readonly float[] scratch;

    /// <param name="pilot">A smooth estimate of the series.</param>
    /// <param name="scarcity">The mean number of trials over the number at each time.</param>
    /// <param name="errors">Series that scatter like the error of the series.</param>
    /// <param name="stepMs">Between values.</param>
    public HaarShrinker(double[] pilot, double[] scarcity, IReadOnlyList<double[]> errors, double stepMs)
    {
        length = pilot.Length;
        this.stepMs = stepMs;
        int levels = (int)Math.Clamp(Math.Round(Math.Log2(WidestSpanMs / stepMs)) + 1, 1, Math.Log2(length));
        padding = 1 << levels;
        this.pilot = Mirrored(pilot);
        TensorPrimitives.Max(this.pilot, 0, this.pilot);
        this.scarcity = Mirrored(scarcity);
        scratch = new float[this.pilot.Length];
        kept = [.. Enumerable.Range(0, levels).Select(_ => new float[this.pilot.Length])];
        scatter = new float[levels][];
        noiseLines = LearnNoise([.. errors.Select(Mirrored)]);
    }

    /// <summary>The shrunken series, and on request the variance of its error at each time.</summary>
    /// <param name="values">The noisy series.</param>
    /// <param name="noiseFactor">Its noise variance over that of the errors.</param>
    /// <param name="errorVariance">Null, or as long as the series.</param>
    public double[] Apply(double[] values, float noiseFactor, double[]? errorVariance = null)
    {
        float[] smooth = Mirrored(values);
        float[] spanPilot = [.. pilot];
        float[] spanScarcity = [.. scarcity];
        var noise = new float[smooth.Length];
        var gate = new float[smooth.Length];
        for (int level = 0; level < kept.Length; level++)
        {
            float[] detail = kept[level];
            Split(smooth, level, detail);
            Split(spanPilot, level, scratch);
            Split(spanScarcity, level, scratch);

            // A cluster of events raises its own noise, so the span's own mean counts where it exceeds the pilot.
            TensorPrimitives.Max(spanPilot, smooth, noise);
            TensorPrimitives.Multiply(noise, noiseFactor * noiseLines[level].PerRate, noise);
            TensorPrimitives.AddMultiply(noise, noiseFactor * noiseLines[level].Floor, spanScarcity, noise);
            TensorPrimitives.Multiply(scatter[level], noiseFactor, scratch);
            TensorPrimitives.Max(noise, scratch, noise);
            FillGate(gate, level, detail, noise);
            if (errorVariance is not null)
            {
                AddErrorVariance(errorVariance, level, gate, detail, noise);
            }

            TensorPrimitives.Multiply(detail, gate, detail);
        }

        for (int level = kept.Length - 1; level >= 0; level--)
        {
            int span = 1 << level;
            TensorPrimitives.Subtract(smooth, kept[level], scratch);
            TensorPrimitives.Add(smooth, kept[level], smooth);
            TensorPrimitives.AddMultiply(smooth.AsSpan(span), scratch.AsSpan(..^span), 0.5f, smooth.AsSpan(span));
        }

        var result = new double[length];
        TensorPrimitives.ConvertChecked<float, double>(smooth.AsSpan(padding, length), result);
        return result;
    }

    /// <summary>The share of each detail to keep: a soft step in its square over the noise variance.</summary>
    private void FillGate(float[] gate, int level, float[] detail, float[] noise)
    {
        float threshold = NarrowThreshold - ThresholdPerOctave * (float)(level + Math.Log2(stepMs));
        TensorPrimitives.Multiply(detail, detail, gate);
        TensorPrimitives.Divide(gate, noise, gate);
        TensorPrimitives.Min(gate, threshold + Saturation, gate);
        TensorPrimitives.Subtract(gate, Math.Max(threshold, LeastThreshold), gate);
        TensorPrimitives.Multiply(gate, 0.5f, gate);
        TensorPrimitives.Sigmoid(gate, gate);
    }

    /// <summary>Replaces each value by its mean with the one a span later, and gives half their difference.</summary>
    private void Split(float[] values, int level, float[] detail)
    {
        int span = 1 << level;
        TensorPrimitives.Subtract(values.AsSpan(..^span), values.AsSpan(span), scratch.AsSpan(..^span));
        scratch.AsSpan(^span).Clear();
        TensorPrimitives.Multiply(scratch, 0.5f, detail);
        TensorPrimitives.Subtract(values, detail, values);
    }

    /// <summary>A kept detail brings its noise, a doubtful one the chance that it was real. The widest covers the mean.</summary>
    private void AddErrorVariance(double[] variance, int level, float[] gate, float[] detail, float[] noise)
    {
        int covered = 2 << level;
        double always = level == kept.Length - 1 ? 1 : 0;
        double sum = 0;
        double Part(int i) => (gate[i] + always) * noise[i] + gate[i] * (1 - gate[i]) * detail[i] * detail[i];
        for (int i = padding - covered; i < padding + length; i++)
        {
            sum += Part(i);
            if (i >= padding)
            {
                sum -= Part(i - covered);
                variance[i - padding] += Math.Max(sum, 0) / covered;
            }
        }
    }

    /// <summary>Fills in the local scatter at each level, and returns each level's noise as a line in the rate.</summary>
    private (float Floor, float PerRate)[] LearnNoise(float[][] errors)
    {
        float[] spanPilot = [.. pilot];
        var detail = new float[pilot.Length];
        var squares = new float[pilot.Length];
        var lines = new (float, float)[kept.Length];
        for (int level = 0; level < lines.Length; level++)
        {
            Array.Clear(squares);
            foreach (float[] error in errors)
            {
                Split(error, level, detail);
                TensorPrimitives.MultiplyAdd(detail, detail, squares, squares);
            }

            Split(spanPilot, level, detail);
            scatter[level] = LocalMean(squares, ScatterSpans << level, ScatterShare / errors.Length);
            int from = padding - (1 << level);
            lines[level] = Regress(spanPilot.AsSpan(from, length), squares.AsSpan(from, length), errors.Length);
        }

        return lines;
    }

    /// <summary>Regresses the errors' squared details on the rate. Where that is flat, all noise counts as shot noise.</summary>
    private (float Floor, float PerRate) Regress(ReadOnlySpan<float> rate, ReadOnlySpan<float> squares, int errorCount)
    {
        const double MostShotShare = 0.98;
        double meanRate = Math.Max(FixedOrder.Sum(rate) / length, 1e-12);
        double meanNoise = Math.Max(FixedOrder.Sum(squares) / length / errorCount, 1e-18);
        double covariance = FixedOrder.Dot(rate, squares) / length / errorCount - meanRate * meanNoise;
        double variance = Math.Max(FixedOrder.Dot(rate, rate) / length - meanRate * meanRate, 0);
        double ridge = meanRate * meanRate / 4;
        double share = Math.Clamp((covariance * meanRate / meanNoise + ridge) / (variance + ridge), 0, MostShotShare);
        return ((float)((1 - share) * meanNoise), (float)(share * meanNoise / meanRate));
    }

    private static float[] LocalMean(float[] values, int reach, float factor)
    {
        var means = new float[values.Length];
        double scale = factor / (2.0 * reach + 1);
        double sum = 0;
        for (int i = -reach; i < values.Length; i++)
        {
            double entering = i + reach < values.Length ? values[i + reach] : 0;
            double leaving = i > reach ? values[i - reach - 1] : 0;
            sum += entering - leaving;
            means[Math.Max(i, 0)] = (float)(sum * scale);
        }

        return means;
    }

    private float[] Mirrored(double[] values)
    {
        var mirrored = new float[length + 2 * padding];
        TensorPrimitives.ConvertSaturating<double, float>(values, mirrored.AsSpan(padding));
        for (int i = 0; i < padding; i++)
        {
            mirrored[padding - 1 - i] = mirrored[padding + i];
            mirrored[padding + length + i] = mirrored[padding + length - 1 - i];
        }

        return mirrored;
    }
}
