using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Passive;

namespace RecordingPipeline.Analytics.Tests.Passive;

public sealed class ImpedanceFitTests
{
    private const double StepMs = 0.2;
    private const int Count = 3000;

    private static readonly float[] StepPa = [.. Enumerable.Range(0, Count).Select(i => i is >= 500 and < 2000 ? -40f : 0)];

    [Fact]
    public void A_soma_with_a_dendrite_gives_the_modes_of_its_circuit()
    {
        // Two compartments of 50 and 150 pF with the time constant 20 ms, joined by 20 nS.
        PassiveMeasurement measured = Measure(Record(Circuit(StepPa, axialNs: 20), bridgeMOhm: 7, noiseMv: 0.01))!;
        double fastMs = 1 / (1 / 20.0 + 20 / 50.0 + 20 / 150.0);
        Assert.Equal(2, measured.Fit.Impedance.Terms.Count);
        Assert.Equal(fastMs, measured.Fit.Impedance.Terms[0].TimeConstantMs, 0.1);
        Assert.Equal(20, measured.Fit.TimeConstantMs.Value, 0.3);
        Assert.Equal(100 + 1000 * fastMs * (1 / 50.0 - 1 / 200.0), measured.Fit.InputResistanceMOhm.Value, 0.7);
        Assert.Equal(7, measured.Fit.BridgeErrorMOhm.Value, 0.7);
    }

    [Fact]
    public void Sag_lowers_the_resistance_and_leaves_the_capacitance()
    {
        double[] sagging = Circuit(StepPa, sagNs: 4);
        ImpedanceFit fit = Measure(Record(sagging, bridgeMOhm: 0, noiseMv: 0.02))!.Fit;
        double peakMOhm = 1000 * sagging.Min() / -40;
        Assert.Equal(1000 / 14.0, fit.InputResistanceMOhm.Value, 0.7);
        Assert.Equal(1 - 1000 / 14.0 / peakMOhm, fit.Impedance.Sag, 0.01);
        Assert.Equal(peakMOhm * 200 / 1000, fit.TimeConstantMs.Value, 0.3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void Intervals_cover_under_noise_as_slow_as_the_membrane(int sweeps)
    {
        double[] response = Circuit(StepPa);
        ImpedanceFit[] fits = [.. Enumerable.Range(0, 30).Select(seed => Measure(Record(response, 5, 0.15, sweeps, seed))!.Fit)];
        int Covered(Func<ImpedanceFit, Measured> value, double truth) =>
            fits.Count(fit => Math.Abs(value(fit).Value - truth) <= value(fit).Margin);
        Assert.InRange(Covered(fit => fit.InputResistanceMOhm, 100), 26, 30);
        Assert.InRange(Covered(fit => fit.TimeConstantMs, 20), 26, 30);
        Assert.InRange(Covered(fit => fit.BridgeErrorMOhm, 5), 26, 30);
        Assert.InRange(fits.Average(fit => fit.InputResistanceMOhm.Margin), 0, 15 / Math.Sqrt(sweeps));
    }

    [Fact]
    public void Noise_alone_or_a_plain_resistor_is_no_membrane()
    {
        for (int seed = 0; seed < 8; seed++)
        {
            Assert.Null(Measure(Record(new double[Count], bridgeMOhm: seed % 2 * 50, noiseMv: 0.3, seed: seed)));
        }
    }

    [Fact]
    public void A_sine_sweep_gives_the_membrane_too()
    {
        float[] sweepPa = [.. Enumerable.Range(0, 4 * Count).Select(i => (float)(30 * Math.Sin(Math.Pow(i * StepMs / 150, 2))))];
        float[][] traces = Record(Circuit(sweepPa), bridgeMOhm: 0, noiseMv: 0.1, sweeps: 3);
        ImpedanceFit fit = PassiveMeasurement.FromWaveform(sweepPa, [.. traces.Select(trace => ("", trace))], StepMs)!.Fit;
        Assert.Equal(100, fit.InputResistanceMOhm.Value, 3.0);
        Assert.Equal(20, fit.TimeConstantMs.Value, 0.7);
    }

    /// <summary>
    /// The deflection of a cell of 200 pF and 10 nS by Euler's method, with a quarter of it in the soma if there is an axial
    /// conductance, and a restoring current that follows Vm with 100 ms.
    /// </summary>
    internal static double[] Circuit(float[] currentPa, double axialNs = 0, double sagNs = 0)
    {
        const int Substeps = 40;
        double somaPf = axialNs > 0 ? 50 : 200;
        (double soma, double dendrite, double gate) = (0, 0, 0);
        var trace = new double[currentPa.Length];
        for (int i = 0; i < Substeps * trace.Length; i++)
        {
            trace[i / Substeps] = i % Substeps == 0 ? soma : trace[i / Substeps];
            double axialPa = axialNs * (soma - dendrite);
            dendrite += StepMs / Substeps * (axialPa / 150 - dendrite / 20);
            gate += StepMs / Substeps * (soma - gate) / 100;
            soma += StepMs / Substeps * ((currentPa[i / Substeps] - axialPa - sagNs * gate) / somaPf - soma / 20);
        }

        return trace;
    }

    private static float[][] Record(double[] responseMv, double bridgeMOhm, double noiseMv, int sweeps = 4, int seed = 1)
    {
        var normal = new Normal(0, noiseMv, new Random(seed));
        double decay = Math.Exp(-StepMs / 20);
        float[] Sweep()
        {
            double slow = normal.Sample();
            return [.. responseMv.Select((value, i) => (float)(
                -65 + value + (bridgeMOhm == 0 ? 0 : bridgeMOhm * StepPa[i] / 1000) + normal.Sample() / 3
                + (slow = decay * slow + Math.Sqrt(1 - decay * decay) * normal.Sample())))];
        }

        return [.. Enumerable.Range(0, sweeps).Select(_ => Sweep())];
    }

    private static PassiveMeasurement? Measure(float[][] traces) => PassiveMeasurement.FromSteps(
        [.. traces.Select(trace => StepTrial.Cut("", trace, StepPa, CurrentStep.In(StepPa, StepMs).Single(), StepMs)!)], StepMs);
}
