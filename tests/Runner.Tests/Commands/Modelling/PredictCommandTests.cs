namespace RecordingPipeline.Runner.Tests.Commands.Modelling;

public sealed class PredictCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private string Output => folder.PathOf("out.csv");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("alpha-4nS", "exact", 6)]
    [InlineData("alpha-16nS", "exact", 6)]
    [InlineData("alpha-80nS", "exact", 6)]
    [InlineData("exponential-step", "exact", 6)]
    [InlineData("excitation-inhibition", "exact", 6)]
    [InlineData("shared-input/balanced", "exact", 6)]
    [InlineData("alpha-80nS", "quadrature", 4)]
    public void It_reproduces_the_reference_tables(string name, string method, int columns)
    {
        ToolResult result =
            Predict(Checkout.PathOf($"tests/reference/{name}.yaml"), $"--step 1ms --covariance-from 30ms --method {method}");

        Assert.Equal(0, result.ExitCode);
        var actual = CsvColumns.Read(Output);
        var shared = CsvColumns.Read(Checkout.PathOf($"tests/reference/{name}.expected.csv"))
            .Where(column => actual.ContainsKey(column.Key));
        Assert.Equal(columns, shared.Count());
        foreach ((string column, double[] expected) in shared)
        {
            double range = expected.Where(double.IsFinite).Max() - expected.Where(double.IsFinite).Min();
            Assert.Equal(expected, actual[column], (a, b) => a.Equals(b) || Math.Abs(a - b) <= 1e-5 * range);
        }
    }

    [Fact]
    public void It_writes_conductance_density_and_spectrum_of_a_stationary_model()
    {
        (string density, string spectrum) = (folder.PathOf("density.csv"), folder.PathOf("spectrum.csv"));

        ToolResult result = Predict(
            Model("rate: 100 Hz"), "--stationary --order 6 --conductance --covariance-from 0ms", "--density", density,
            "--spectrum", spectrum);

        var (table, densities, power) = (CsvColumns.Read(Output), CsvColumns.Read(density), CsvColumns.Read(spectrum));
        Assert.Equal(1, table["excitatory_conductance_nS"][0], 1e-6);
        Assert.Equal(1, table["excitatory_conductance_cov_nS2"][0], 1e-6);
        Assert.Equal(1, table["vm_k6_mV6"][0] / table["vm_k6_mV6"][100], 1e-4);
        Assert.Equal(1, table["vm_autocorrelation"][0], 1e-9);
        Assert.Equal(1, Area(densities["vm_mV"], densities["edgeworth4_per_mV"]), 1e-3);
        Assert.Equal(1, Area(power["frequency_Hz"], power["power_mV2_per_Hz"]) / table["vm_k2_mV2"][0], 2e-3);
        Assert.Contains("Edgeworth series of order 3 is negative from", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_table_kernel_is_sized_by_its_peak()
    {
        folder.Write("kernel.csv", "time_ms,conductance\n0,0\n1,7\n6,0\n");

        ToolResult result =
            Predict(Model("rate: 100 Hz, kernel: {file: kernel.csv}, peak_conductance: 2 nS"), "--order 2 --conductance");

        Assert.Contains("warning: The kernel's table", result.Error, StringComparison.Ordinal);
        Assert.Equal(0.1 * 2 * 3, CsvColumns.Read(Output)["excitatory_conductance_nS"][100], 1e-6);
    }

    [Fact]
    public void A_kernel_table_that_is_no_conductance_is_refused_by_name()
    {
        folder.Write("inward.csv", "time_ms,conductance\n0,0\n1,-7\n6,0\n");

        ToolResult result = Predict(Model("rate: 100 Hz, kernel: {file: inward.csv}"), "--order 2");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("inward.csv: The kernel's table", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--order 8", 2, "order from 1 to 7")]
    [InlineData("--method cme2 --order 3", 2, "use the exact method")]
    [InlineData("--method deterministic --covariance-from 3ms", 2, "order 2")]
    [InlineData("--method magic", 2, "quadrature")]
    [InlineData("--covariance-from 1s", 2, "from 0 to 100")]
    [InlineData("--step 1s", 2, "--step")]
    [InlineData("--tolerance 0", 2, "tolerance")]
    [InlineData("--density-at 3ms", 2, "needs --density")]
    [InlineData("--spectrum s.txt", 2, ".arrow or .csv")]
    [InlineData("--spectrum s.csv", 2, "constant rates")]
    [InlineData("--method cme2 --threshold -50mV", 2, "The cme2 method does not cover a threshold")]
    [InlineData("--trials 1000", 2, "need --method simulation")]
    [InlineData("--method simulation --trials 5", 2, "number of trials")]
    [InlineData("--method simulation --tolerance 1e-3", 2, "--trials sets its error")]
    [InlineData("--method simulation --covariance-from 2.5ms", 1, "multiple of the step")]
    [InlineData("--method quadrature", 1, "one type of synapse")]
    public void A_mistake_is_explained_and_nothing_is_written(string options, int exitCode, string explanation)
    {
        ToolResult result = Predict(Checkout.PathOf("tests/reference/excitation-inhibition.yaml"), options);

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(explanation, result.Error, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void It_does_not_write_over_a_table_that_the_model_reads()
    {
        const string Rates = "time_s,rate_Hz\n0,0\n1,100\n";
        folder.Write("out.csv", Rates);

        Assert.Equal(2, Predict(Model("rate: {file: out.csv}"), "--order 1").ExitCode);
        Assert.Equal(Rates, File.ReadAllText(Output));
    }

    private static double Area(double[] x, double[] y) =>
        Enumerable.Range(1, x.Length - 1).Sum(i => (x[i] - x[i - 1]) * (y[i] + y[i - 1]) / 2);

    private string Model(string synapse) => folder.Write("model.yaml", $"version: 1\nmodel:\n  synapses:\n    - {{{synapse}}}\n");

    private ToolResult Predict(string model, string options, params string[] more) =>
        Tool.Run(["predict", model, "--duration", "100ms", "--output", Output, .. options.Split(' '), .. more]);
}
