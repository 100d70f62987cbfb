using Microsoft.Extensions.Logging.Abstractions;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Tests.Batch;

/// <summary>Results that another program has open, on a disk that then refuses to change them as Windows does.</summary>
public sealed class OpenResultTests : IDisposable
{
    private static readonly Fingerprint MadeFrom = new("", "", "", "");

    private readonly ScratchFolder scratch = new();

    private OutputFolder Output => new(scratch.Root);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_table_that_is_open_for_a_moment_is_waited_for()
    {
        PublishTables(Disk.Real, "old", "a.csv", "b.csv");

        PublishTables(new HeldDisk(scratch.PathOf("b.csv"), forMs: 2000), "new", "a.csv", "b.csv");

        Assert.Equal(["new", "new"], [Text("a.csv"), Text("b.csv")]);
    }

    [Theory]
    [InlineData("a.csv", 0)]
    [InlineData("z.csv", 0)]
    [InlineData("z.csv", 1)]
    [InlineData("dropped.csv", 1)]
    [InlineData("edited.csv", 1)]
    [InlineData("fresh.csv", 1)]
    public void A_table_that_stays_open_leaves_all_the_tables_as_they_were(string name, int usesBeforeItIsOpened)
    {
        string[] wanted = ["a.csv", "edited.csv", "fresh.csv", "z.csv"];
        PublishTables(Disk.Real, "old", "a.csv", "dropped.csv", "edited.csv", "z.csv");
        scratch.Write("edited.csv", "mine");
        var before = Tables();
        var disk = new HeldDisk(scratch.PathOf(name), int.MaxValue, usesBeforeItIsOpened);

        var refusal = Assert.Throws<FileInUseException>(() => PublishTables(disk, "new", wanted));

        Assert.Contains($"{name} is open in another program", refusal.Message);
        Assert.Equal(before, Tables());

        PublishTables(Disk.Real, "new", wanted);
        Assert.Equal(["new", "new", "mine", "new", "new"], Tables().Keys.Select(Text));
    }

    [Fact]
    public void A_recordings_folder_stays_whole_while_a_file_in_it_is_open()
    {
        PublishResult(Disk.Real, "old");
        var before = Lab.Snapshot(scratch.Root);

        Assert.Throws<FileInUseException>(() => PublishResult(new HeldDisk(scratch.PathOf("cell"), int.MaxValue), "new"));
        Assert.Equal(before, Lab.Snapshot(scratch.Root));

        PublishResult(new HeldDisk(scratch.PathOf("cell"), forMs: 2000), "new");
        Assert.Equal("new", Text("cell/events.csv"));
    }

    private string Text(string name) => File.ReadAllText(scratch.PathOf(name));

    private SortedDictionary<string, string> Tables()
    {
        var files = Lab.Snapshot(scratch.Root);
        files.Remove(OutputFolder.TablesReceiptName);
        return files;
    }

    private void PublishTables(Disk disk, string text, params string[] names) =>
        new TablePublisher(Output, Output.Work, NullLogger.Instance) { Disk = disk }
            .Publish(MadeFrom, folder => Array.ForEach(names, name => File.WriteAllText(Path.Combine(folder, name), text)));

    private void PublishResult(Disk disk, string text)
    {
        var publisher = new ResultPublisher(Output, Output.Work, NullLogger.Instance) { Disk = disk };
        File.WriteAllText(Path.Combine(publisher.BeginDraft("cell"), "events.csv"), text);
        publisher.Publish("cell", MadeFrom, null);
    }

    private sealed class HeldDisk(string held, int forMs, int usesBeforeItIsOpened = 0) : Disk
    {
        private int waitedMs;
        private int uses;

        public override bool CanExchange => false;

        protected override T Attempt<T>(string path, Func<T> use) =>
            path == held && uses++ >= usesBeforeItIsOpened && waitedMs < forMs
                ? throw new IOException("It is being used by another process.", unchecked((int)0x80070020))
                : use();

        protected override void Pause(int ms) => waitedMs += ms;
    }
}
