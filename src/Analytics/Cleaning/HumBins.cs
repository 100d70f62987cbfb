using System.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>
/// The form in which hum is measured: changes between the means of bins of about 0.5 ms. Taking changes flattens the steep
/// spectrum of Vm, whose slow part would otherwise leak into every frequency.
/// </summary>
internal readonly record struct HumBins(double StepMs)
{
    public int Length { get; } = Math.Max(1, (int)(0.5 / StepMs + 1e-6));

    public double HighestHz => 0.45 * 1000 / (Length * StepMs);

    /// <summary>In radians per sample.</summary>
    public double Omega(double frequencyHz) => 2 * Math.PI * frequencyHz * StepMs / 1000;

    /// <summary>NaN where either bin is missing.</summary>
    public double[] Changes(ReadOnlySpan<float> voltageMv)
    {
        double[] changes = new double[Math.Max(0, voltageMv.Length / Length - 1)];
        double previous = 0;
        for (int bin = 0; bin <= changes.Length && changes.Length > 0; bin++)
        {
            double sum = 0;
            foreach (float value in voltageMv.Slice(bin * Length, Length))
            {
                sum += value;
            }

            changes[Math.Max(0, bin - 1)] = (sum - previous) / Length;
            previous = sum;
        }

        return changes;
    }

    /// <summary>The factor by which binning and taking changes multiply the complex amplitude of a sinusoid.</summary>
    public Complex Transfer(double frequencyHz)
    {
        Complex perBin = Complex.FromPolarCoordinates(1, Omega(frequencyHz) * Length) - 1;
        return perBin * perBin / (Length * (Complex.FromPolarCoordinates(1, Omega(frequencyHz)) - 1));
    }
}
