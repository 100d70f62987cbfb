using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace RecordingPipeline.Runner.Tests.Batch;

public sealed class ReviewRerunTests
{
    [Fact]
    public void A_review_is_part_of_the_fingerprint_and_of_the_provenance()
    {
        const string Settings =
            "inputs: [{path: cell.h5, review: cell.review.csv}]\nstages: [clean, events]\noutput: {report: false}";
        using var lab = new Lab(0, Settings);
        File.Copy(Checkout.PathOf("sample-data/ttx/cell5.h5"), lab.PathOf("cell.h5"));
        File.SetLastWriteTimeUtc(lab.PathOf("cell.h5"), DateTime.UnixEpoch);
        lab.Write("cell.review.csv", "time_s,action\n");
        lab.Run();
        Assert.Empty(lab.Pending());

        string review = lab.Write("cell.review.csv", "time_s,action\n99,reject\n");

        Assert.Equal(["cell.h5: a file that the settings name changed"], lab.Pending());
        lab.Run();
        JsonNode summary = JsonNode.Parse(File.ReadAllText(Path.Combine(lab.FolderOf("cell"), "summary.json")))!;
        Assert.Equal("cell.review.csv", (string?)summary["settings"]!["input"]!["review"]![0]);
        Assert.Equal(
            "sha256:" + Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(review))),
            (string?)summary["review"]!["files"]![0]!["hash"]);
        Assert.Equal((1, "review_unmatched"), ((int)summary["review"]!["unmatched"]!, (string?)summary["warning_codes"]![0]));
    }
}
