using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;

namespace RecordingPipeline.Analytics.Tests.Passive;

public sealed class SomaticLoadTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_injected_current_of_a_cell_with_a_dendrite_is_not_taken_for_input(bool hasGap)
    {
        float[] currentPa = [.. Enumerable.Range(0, 1000).Select(i => i < 100 ? 0 : (float)(100 * Math.Sin(i / 30.0)))];
        float[] voltageMv = [.. ImpedanceFitTests.Circuit(currentPa, axialNs: 20).Select(value => (float)(value - 65))];
        voltageMv.AsSpan(500, hasGap ? 5 : 0).Fill(float.NaN);
        double fastMs = 1 / (1 / 20.0 + 20 / 50.0 + 20 / 150.0);
        var impedance = new Impedance([new(15 * fastMs, fastMs), new(100, 20)]);
        var membrane = new Membrane(20, -65, 1000 / impedance.InputResistanceMOhm);
        double WorstNs(float[] injectedPa)
        {
            var conductance = new float[999];
            new Inversion(membrane, 0, 0.2, InversionMethod.Midpoint).Run(voltageMv, injectedPa, conductance);
            return membrane.LeakConductanceNs * conductance.Where(float.IsFinite).Max(Math.Abs);
        }

        var loadedPa = new float[999];
        new SomaticLoad(impedance, membrane, voltageMv, currentPa, 0.2).Next(loadedPa);
        Assert.InRange(WorstNs(currentPa), 0.5, 10);
        Assert.InRange(WorstNs(loadedPa), 0, 0.01);
    }
}
